# A dam break drowns a block 8 m high (Lu and Xie 2016, appendix B, which gives no size of domain).
version: 1
mesh: { x: [0, 1500], y: [0, 1500], cells: [100, 100] }
scheme: slic
bed: 'max(abs(x - 1000), abs(y - 750)) < 150 ? 8 : 0'
initial: { level: 'x < 400 ? 10 : 0' }
boundaries: { left: open, right: open, bottom: open, top: open }
time: { end: 99.13 }
