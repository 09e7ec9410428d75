/** The frames that hold a loop's states. They are used again, so that a march allocates nothing. */
export abstract class Frames<Frame> {
  private readonly spare: Frame[] = [];

  protected abstract allocate(): Frame;

  /** A frame with any content. */
  acquire(): Frame {
    return this.spare.pop() ?? this.allocate();
  }

  release(...frames: Frame[]): void {
    this.spare.push(...frames);
  }

  /** A new frame that is `count` steps on from `first`, which is left as it is. */
  replay(
    first: Frame,
    count: number,
    advance: (from: Frame, to: Frame, done: number) => void,
  ): Frame {
    let current = first;
    for (let done = 0; done < count; done++) {
      const next = this.acquire();
      advance(current, next, done);
      if (done > 0) this.release(current);
      current = next;
    }
    return current;
  }
}
