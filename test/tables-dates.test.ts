import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, test } from 'vitest';
import { Case } from '../src/case/case.js';
import { parseDate } from '../src/io/dates.js';
import { zoneNamed } from '../src/io/time-zones.js';
import { BASE, observe, workbook } from './tables-helpers.js';

const LOCAL = { start: '2024-03-13 00:00' };
const UTC = { start: '2024-03-13T00:00Z' };
const timesOf = async (content, settings) => (await observe(content, settings)).time;

describe('half past one in the afternoon', () => {
  test.each([
    ['time,depth\n2024-03-13T13:30:00,1\n', LOCAL],
    ['time,depth\n13/03/2024 13:30,1\n', LOCAL],
    ['time,depth\n3/13/2024 1:30 PM,1\n', LOCAL],
    ['Datum;Uhrzeit;depth\n13.03.24;13:30;1,5\n', LOCAL],
    ['when,depth\n13-Mar-2024 13:30,1\n', LOCAL],
    ['when,depth\n"March 13, 2024 13:30",1\n', LOCAL],
    ['date time depth\n2024/03/13 13:30 1\n', LOCAL],
    ['Tag,Stunde,depth\n2024-03-13,13:30,1\n', LOCAL],
    ['year,month,day,hour,minute,depth\n2024,3,13,13,30,1\n', LOCAL],
    ['2024-03-13 13:30 1\n', LOCAL],
    ['2024-03-13,13:30,1\n', LOCAL],
    ['time,depth\n45364.5625,1\n', { ...LOCAL, dateFormat: 'excel' }],
    ['time,depth\n202403131330,1\n', { ...LOCAL, dateFormat: 'yyyyMMddHHmm' }],
    ['time,depth\n1710336600,1\n', { ...UTC, dateFormat: 'unix' }],
    ['time,depth\n2024-03-13T19:00+05:30,1\n', UTC],
    ['Date,Time (GMT),depth\n2024/03/13,13:30,1\n', UTC],
    ['time (UTC+1),depth\n2024-03-13 14:30,1\n', UTC],
    ['time,depth\n2024-03-13 09:30,1\n', { ...UTC, timeZone: 'America/New_York' }],
    ['time,depth\n1.5,1\n', { ...UTC, timeUnit: 'h', timeOffset: '2024-03-13T12:00Z' }],
    [
      workbook({
        A: [
          ['time', 'depth'],
          [{ days: 45364.5625 }, 1],
        ],
      }),
      LOCAL,
    ],
    [
      workbook({
        A: [
          ['date', 'time', 'depth'],
          [{ days: 45364 }, { days: 0.5625 }, 1],
        ],
      }),
      LOCAL,
    ],
  ])('%#', async (content, settings) => expect(await timesOf(content, settings)).toEqual([48_600]));
});

test('RDB gives the zone of each row, the unit, and words for gaps', async () => {
  const text = [
    '#    TS   parameter     Description',
    '#    77       00065     Gage height, feet',
    'agency_cd\tsite_no\tdatetime\ttz_cd\t77_00065\t77_00065_cd',
    '5s\t15s\t20d\t6s\t14n\t10s',
    'USGS\t01\t2024-03-13 00:00\tCST\t10\tP',
    'USGS\t01\t2024-03-13 02:00\tCDT\tIce\tP\n',
  ].join('\n');
  const records = await observe(text, { ...UTC, quantity: 'level' });
  expect(records).toEqual({ time: [21_600, 25_200], value: [3.048, NaN] });
});

test('the order of the rows settles the hour that comes twice', async () => {
  const rows = ['01:30', '02:00', '02:30', '02:00', '02:30', '03:00'].map(
    (time) => `2024-10-27 ${time},1\n`,
  );
  const settings = { start: '2024-10-27T00:00Z', timeZone: 'Europe/Berlin' };
  expect(await timesOf(`time,depth\n${rows.join('')}`, settings)).toEqual([
    -1800, 0, 1800, 3600, 5400, 7200,
  ]);
});

test.each([
  ['2024-03-13 13:30', {}, /:2: .*time.start must be one too/],
  ['2024-03-13 13:30', UTC, /no time zone.*add timeZone/],
  ['2024-03-13 13:30Z', LOCAL, /time.start has none/],
  ['2024-03-13 13:30 IST', UTC, /"IST" does not name one time zone/],
  ['01/02/2024', LOCAL, /dateOrder: dmy or dateOrder: mdy/],
  ['13/03/2024', { ...LOCAL, dateOrder: 'mdy' }, /not on the calendar/],
  ['2023-02-29', LOCAL, /not on the calendar/],
  ['2024-03-31 02:30', { ...UTC, timeZone: 'Europe/Berlin' }, /was skipped/],
  ['2024-10-27 02:30', { ...UTC, timeZone: 'Europe/Berlin' }, /came twice/],
  ['13:30:00', LOCAL, /has no date/],
  ['45364.5625', LOCAL, /dateFormat/],
])('%s is refused (%#)', async (time, settings, message) =>
  expect(observe(`time,depth\n${time},1\n`, settings)).rejects.toThrow(message),
);

test("a dated start is zero on the case's clock", () => {
  const source = new Case({ ...BASE, time: { start: '2024-03-01T00:00Z', end: '36 h' } });
  const times = ['2024-03-01T00:00Z', '36 h', '2024-03-02 13:00 Europe/Berlin'];
  expect(times.map((time) => source.time([], time))).toEqual([0, 129_600, 129_600]);
  expect(() => source.time([], '2024-03-02')).toThrow(/no time zone/);
  expect(() => source.amount([], '2024-03-02', 's')).toThrow(/not the date/);
  expect(() => new Case(BASE).time([], '2024-03-02')).toThrow(/time.start must be one too/);
});

test('dates that Luxon writes in any form and zone are read as the same instant', () => {
  const forms = [
    ["yyyy-MM-dd'T'HH:mm:ss"],
    ['d/M/yyyy H:mm:ss', 'dmy'],
    ['MM/dd/yy h:mm:ss a', 'mdy'],
    ['dd.MM.yyyy HH:mm:ss'],
    ['d MMMM yyyy HH:mm:ss'],
    ['MMM d, yyyy HH:mm:ss'],
  ];
  const property = fc.property(
    fc.integer({ min: 1e8, max: 3e9 }),
    fc.constantFrom('Europe/Berlin', 'America/St_Johns', 'Australia/Lord_Howe', 'Asia/Kathmandu'),
    fc.constantFrom(...forms),
    fc.constantFrom('ZZ', 'ZZZ', ' z'),
    (seconds, zone, [form, order], zoneForm) => {
      const text = DateTime.fromSeconds(seconds, { zone, locale: 'en-US' }).toFormat(
        form + zoneForm,
      );
      const stamp = parseDate(text.replace('\u202f', ' '), order);
      expect(zoneNamed(stamp.zone)(stamp.wall)).toContain(seconds * 1000);
    },
  );
  fc.assert(property, { seed: 7, numRuns: 300 });
});
