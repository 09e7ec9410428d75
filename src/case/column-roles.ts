/* Decides which column of a table holds what. It refuses rather than guesses. */
import { InputError } from '../errors.js';
import { quoted } from '../io/cells.js';
import { isClock, isDate } from '../io/dates.js';
import type { Table } from '../io/table.js';
import {
  ALIASES,
  CALENDAR_PARTS,
  COUNTER,
  namesAnAxis,
  namesAQuantity,
  valueNames,
} from './column-names.js';
import { type Header, comparable, readHeaders, unitFor } from './headers.js';
import type { Reading } from './schema.js';
import { isUnitOf } from './units.js';

/** `level` is the axis of a rating curve; `x2` and `y2` are the far end of a section. */
export type Role = 'time' | 'x' | 'y' | 'x2' | 'y2' | 'level' | 'value' | 'sigma';

export interface Wanted {
  /** The columns to look for besides the value. */
  roles: readonly Role[];
  /** Headers that the value may go by, besides `value`. */
  names: readonly string[];
  unit: string;
}

/** An observation's `at` and `time` stand in for columns. */
export type PlacedReading = Reading &
  Partial<Record<'at' | 'section' | 'time' | 'statistic', unknown>>;

/** One column for each role, though a date may be spread over several. */
export type Assignment = Partial<Record<Role | 'date', number[]>>;

const COMPANIONS: Record<string, Role> = { date: 'time', x2: 'y', y2: 'y' };

export class Columns {
  readonly headers: Header[];

  constructor(readonly table: Table) {
    this.headers = readHeaders(table.labels);
  }

  /** The column that a case means by a header or a number. */
  find(name: string | number): number {
    if (typeof name === 'number') {
      if (name <= this.headers.length) return name - 1;
      throw this.refusal(`has no column ${name}`);
    }
    for (const [rank, spelling] of [name.trim(), comparable(name), comparable(name)].entries()) {
      const found = this.where(({ spellings }) => spellings[rank].includes(spelling));
      if (found.length === 1) return found[0];
      if (found.length)
        throw this.refusal(
          `has ${found.length} columns ${quoted(name)}`,
          'Give more of the header, or the number',
        );
    }
    if (/^[1-9]\d*$/.test(name)) return this.find(Number(name));
    const hint = /\P{ASCII}/u.test(name) ? 'If they look garbled, state the encoding' : undefined;
    throw this.refusal(`has no column ${quoted(name)}`, hint);
  }

  /** The columns of year, month, day and so on, if the date is spread over them. */
  calendarParts(): number[] | undefined {
    const parts = CALENDAR_PARTS.map((part) => this.headers.findIndex(({ name }) => name === part));
    const count = [...parts, -1].indexOf(-1);
    return count >= 3 ? parts.slice(0, count) : undefined;
  }

  assign(reading: PlacedReading, wanted: Wanted): Assignment {
    const assigned: Assignment = {};
    const stated = Object.entries(reading.columns ?? {}).filter(([, name]) => name !== undefined);
    for (const [role, name] of stated) {
      if (name === false) continue;
      if (![...wanted.roles, 'value'].includes(COMPANIONS[role] ?? role))
        throw new InputError(`a column for ${role} has no use here`);
      assigned[role as Role] = [this.find(name)];
    }
    const taken = (): number[] => Object.values(assigned).flat();
    if (new Set(taken()).size < taken().length) throw new InputError('one column is named twice');
    const numbered = stated.filter(([, name]) => typeof name === 'number').length;
    const free = (): number[] => this.where((_, column) => !taken().includes(column));
    const open = wanted.roles.filter(
      (role) =>
        !stated.some(([key]) => key === role) &&
        !(role === 'time' && reading.timeStep !== undefined),
    );

    const byName = (role: Role | 'date', names: readonly string[]): void => {
      const column = assigned[role] ? undefined : this.named(names, free(), role);
      if (column !== undefined) assigned[role] = [column];
    };
    for (const role of open) if (role !== 'value') byName(role, ALIASES[role]);
    if (reading.columns?.date === undefined && (open.includes('time') || assigned.time)) {
      byName('date', ALIASES.date);
      // In English, a datum is the zero of the levels.
      if (assigned.date && this.table.holdsText(assigned.date[0])) delete assigned.date;
    }
    byName('value', valueNames(wanted.names, wanted.roles));
    if (open.includes('sigma') && assigned.sigma && !this.isUncertainty(assigned.sigma[0], wanted))
      delete assigned.sigma;
    if (this.isHeadless(taken().length > numbered)) {
      if (open.includes('time') || assigned.time)
        this.completeTime(assigned, free(), !isStated('time', reading));
      const axes = open.filter(
        (role) => role !== 'sigma' && !assigned[role] && !isStated(role, reading),
      );
      return { ...assigned, ...this.byPosition(free(), axes, !assigned.value, wanted) };
    }

    this.completeTime(assigned, free(), open.includes('time') && !isStated('time', reading));
    const numeric = free().filter((column) => this.mayHoldValues(column));
    const isProfile = Boolean(assigned.x) && !wanted.roles.includes('y') && !isStated('x', reading);
    assigned.value ??= [this.lastOneLeft(numeric, wanted, isProfile)];
    const hasAxis = (['time', 'date', 'x', 'y', 'level'] as const).some((role) => assigned[role]);
    const lacking = open.find((role) => role !== 'sigma' && !isStated(role, reading));
    if (
      !hasAxis &&
      lacking &&
      reading.timeStep === undefined &&
      numeric.some((column) => !taken().includes(column))
    )
      throw this.refusal(`has no column "${lacking}"`, `Name it with columns: { ${lacking}: }`);
    return assigned;
  }

  private where(test: (header: Header, column: number) => boolean): number[] {
    return [...this.headers.keys()].filter((column) => test(this.headers[column], column));
  }

  private refusal(problem: string, advice?: string): InputError {
    const titles = this.headers.map(({ title }, i) => (title ? quoted(title) : i + 1));
    const listing = this.headers.some(({ title }) => title)
      ? `its columns are ${titles.slice(0, 20).join(', ')}${titles.length > 20 ? ', ...' : ''}`
      : `it has ${titles.length} column(s) and no header that fits them`;
    return new InputError(
      `${this.table.file} ${problem}; ${listing}${advice ? `. ${advice}` : ''}`,
    );
  }

  private named(names: readonly string[], among: number[], role: string): number | undefined {
    for (const name of names) {
      for (const key of ['fullName', 'name'] as const) {
        const found = among.filter((column) => this.headers[column][key] === name);
        if (found.length === 1) return found[0];
        if (found.length)
          throw this.refusal(
            `has ${found.length} columns "${name}"`,
            `Choose one with columns: { ${role}: }`,
          );
      }
    }
    return undefined;
  }

  /** NOAA's Sigma is the scatter of the waves, and elsewhere sigma may be a stress. */
  private isUncertainty(column: number, { unit }: Wanted): boolean {
    const own = this.headers[column].unit;
    return this.table.agency !== 'NOAA' && (!own || isUnitOf(own.text, unit));
  }

  /** A comment with as many words as there are columns is a header only if it reads like one. */
  private isHeadless(isRecognised: boolean): boolean {
    const { headed } = this.table;
    return (
      headed === 'none' ||
      (headed === 'comment' && !isRecognised && !this.headers.some(({ unit }) => unit))
    );
  }

  /** Without a header, the axes come first and the value last. */
  private byPosition(
    free: number[],
    axes: Role[],
    needsValue: boolean,
    wanted: Wanted,
  ): Assignment {
    const filled = free.filter(
      (column) => this.table.sample(column).length && !this.table.holdsText(column),
    );
    const count = filled.length - Number(needsValue);
    const isObservation = wanted.roles.includes('sigma');
    // A 2D field may be a profile along x, and a survey may leave out the time.
    const fewer = isObservation
      ? axes.filter((axis) => axis !== 'time')
      : axes.filter((axis) => axis !== 'y');
    const fitting = [axes, fewer].find((roles) => roles.length === count);
    const hasAxis = free.length < this.headers.length - 1;
    if (!needsValue && (axes.length === 0 || hasAxis)) return {};
    if (!fitting) {
      const example = [...axes, 'value'].map((role, i) => `${role}: ${i + 1}`).join(', ');
      throw this.refusal(
        'does not say which column is which',
        `Number them, as in columns: { ${example} }`,
      );
    }
    const roles = needsValue ? [...fitting, 'value'] : fitting;
    return Object.fromEntries(roles.map((role, i) => [role, [filled[i]]]));
  }

  /** Finds times under any header by their form or unit, and the time of day that goes with a date. */
  private completeTime(assigned: Assignment, free: number[], isNeeded: boolean): void {
    const holding = (test: (text: string) => boolean, among = free): number[] =>
      among.filter((column) => test(this.table.sample(column)[0] ?? ''));
    const isBareDate = (text: string): boolean => isDate(text) && !text.includes(':');
    if (isNeeded && !assigned.time && !assigned.date && !assigned.x) {
      const dated = holding(isDate);
      const timed = free.filter(
        (column) =>
          isUnitOf(this.headers[column].unit?.text ?? '', 's') &&
          !this.headers[column].unit?.isDoubtful,
      );
      const found = this.calendarParts() ?? [dated, timed].find((columns) => columns.length === 1);
      if (found) assigned[found.length > 1 ? 'date' : 'time'] = found;
    }
    const clocks = holding(isClock);
    const [day] = holding(isBareDate, assigned.time ?? assigned.date ?? []);
    if (day !== undefined && clocks.length === 1 && !(assigned.time && assigned.date))
      Object.assign(assigned, { date: [day], time: clocks });
  }

  private mayHoldValues(column: number): boolean {
    const { title, name } = this.headers[column];
    const isUnnamed =
      !title && (this.table.headed !== 'unmatched' || !this.table.sample(column).length);
    return !isUnnamed && !COUNTER.test(name) && !this.table.holdsText(column);
  }

  /** The only column left holds the values, unless its header says that it is something else. */
  private lastOneLeft(left: number[], wanted: Wanted, isProfile: boolean): number {
    const header = left.length === 1 ? this.headers[left[0]] : undefined;
    if (header?.title) {
      const { name } = header;
      // A plain profile is often headed x and y.
      const isOrdinate = name === 'y' && isProfile;
      const isOther = (namesAnAxis(name) && !isOrdinate) || namesAQuantity(name);
      const unit = unitFor(header, wanted.unit);
      const isTime = unit && wanted.unit !== 's' && isUnitOf(unit.text, 's');
      if (!isOther && !isTime) return left[0];
    }
    const name = wanted.names[0] ?? 'value';
    throw this.refusal(`has no column "${name}"`, 'Name the one to read with columns: { value: }');
  }
}

function isStated(role: Role, { at, section, time, statistic }: PlacedReading): boolean {
  return (role === 'time' ? (time ?? statistic) : (at ?? section)) !== undefined;
}
