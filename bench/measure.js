// One command in a process of its own, so that warming up counts and peak memory is its alone.
import { Study } from '../dist/index.js';
import { damBreak } from './problem.js';

const { command, file, problem, options } = JSON.parse(process.argv[2]);
const study = await Study.open(file ?? damBreak(problem), options);
const { summary, final } = await study[command]();
const { backend, cells, steps, seconds } = summary;
const centre = problem && final.depth[cells / 2 + problem.side / 2];
const dryShare = problem && final.depth.filter((depth) => depth === 0).length / cells;
const megabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;
console.log(JSON.stringify({ backend, cells, steps, seconds, centre, dryShare, megabytes }));
