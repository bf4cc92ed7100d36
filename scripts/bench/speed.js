// Times mcur beside its peers, and prints Markdown tables. docs/benchmarks.md gives the method.
import { availableParallelism } from 'node:os';
import { Option, program } from 'commander';
import * as run from './commands.js';
import { inTurns, measure, median, ratioWithSpread } from './measure.js';
import { printTable } from './table.js';

const inSeconds = (values) => median(values).toFixed(2);
const grayY4m = (highway) => run.prepare('HighwayII.y4m', '-i', highway, '-pix_fmt', 'gray');

async function masks({ clip, square, outdoor, tree, zoom }, rounds) {
  const videos = {
    CLIP: clip,
    vtest: square,
    'highway as H.264': run.prepare('highway.mp4', '-i', `${outdoor}/in%06d.jpg`, ...run.X264, '-crf', '18'),
    fall: tree,
    '100 frames of CLIP at 1080p': run.resized(clip, 1920, 1080, 100),
    zoomInZoomOut: zoom,
  };
  const rows = [];
  for (const [name, video] of Object.entries(videos)) {
    const commands = { mcur: run.mcurMasks(video), mog2: run.opencv('mog2', video), cnt: run.opencv('cnt', video) };
    const { mcur, mog2, cnt } = await inTurns(commands, rounds);
    rows.push([name, ...[mcur, mog2, cnt].map(inSeconds), ratioWithSpread(mog2, mcur)]);
  }
  printTable('Masks', ['Video', 'mcur, s', 'MOG2, s', 'CNT, s', "Times MOG2's speed"], rows);
}

async function events({ clip }) {
  const video = run.night(clip);
  const { scan, decoding } = await inTurns({ scan: run.mcurEvents(video), decoding: run.decode(video) }, 1);
  const row = [inSeconds(scan), inSeconds(decoding), (scan[0] / decoding[0]).toFixed(2)];
  printTable('A scan of ten minutes at 1080p', ['`mcur events`, s', 'Decoding alone, s', 'Ratio'], [row]);
}

async function live({ clip }) {
  const rows = [];
  for (const size of ['768 × 432', '1920 × 1080']) {
    const video = run.resized(clip, ...size.split(' × '), 400);
    const commands = { mcur: run.mcurLive(video, ...size.split(' × ')), MOG2: run.opencv('mog2', video) };
    for (const [name, command] of Object.entries(commands)) {
      const { each } = (await measure(command)).report;
      const whole = await measure(name === 'mcur' ? run.mcurMasks(video, '--live') : command);
      const times = [median(each), Math.max(...each)].map((seconds) => (1000 * seconds).toFixed(1));
      rows.push([size, name, ...times, Math.round(each.length / whole.seconds)]);
    }
  }
  printTable('Live', ['Size', 'Program', 'Median, ms', 'Worst, ms', 'Frames a second, with decoding'], rows);
}

async function solver({ clip, highway }, rounds) {
  const y4m = grayY4m(highway);
  const times = await inTurns(
    {
      node: run.bareNode,
      model: run.mcurRun(y4m, '--emit', 'model'),
      paper: run.mcurRun(y4m, '--emit', 'model', '--method', 'mcur-paper', '--shape', 'surj'),
      numpyOne: run.numpyRecipe(y4m, '1'),
      numpyAll: run.numpyRecipe(y4m, String(availableParallelism())),
      everything: run.mcurRun(clip),
      transcode: run.transcode(clip),
    },
    rounds,
  );
  const numpy = times.numpyOne.map((seconds, round) => Math.min(seconds, times.numpyAll[round]));
  const row = (job, ours, peer, theirs, ratio = `${ratioWithSpread(theirs, ours)} times as fast`) => [
    `\`${job}\``,
    inSeconds(ours),
    peer,
    inSeconds(theirs),
    ratio,
  ];
  const transcodes = `${ratioWithSpread(times.everything, times.transcode)} times as long`;
  printTable(
    'The solver, and a default run',
    ['`mcur separate`', 'Seconds', 'Peer', 'Seconds', 'Ratio'],
    [
      row('HighwayII.y4m --emit model', times.model, 'NumPy recipe, solve alone', numpy),
      row('HighwayII.y4m --emit model --method mcur-paper --shape surj', times.paper, 'the same', numpy),
      row('CLIP', times.everything, 'one x264 transcode', times.transcode, transcodes),
    ],
  );
  console.log(`\nNode alone takes ${inSeconds(times.node)} s of each of mcur's times.`);
}

async function peers({ clip, highway }, rounds) {
  const videos = {
    'HighwayII, 320 × 240': run.resized(highway, 320, 240, 500),
    '600 frames of CLIP, 768 × 432': run.prepare('600.mp4', '-i', clip, '-frames:v', '600', '-an', '-c', 'copy'),
    '100 frames of CLIP at 1920 × 1080': run.resized(clip, 1920, 1080, 100),
  };
  for (const [title, video] of Object.entries(videos)) {
    const commands = {
      mcur: run.mcurMasks(video),
      MOG2: run.opencv('mog2', video),
      KNN: run.opencv('knn', video),
      CNT: run.opencv('cnt', video),
      'x264 transcode': run.transcode(video),
      'decoding alone': run.decode(video),
    };
    const entries = Object.entries(commands);
    const all = await inTurns(commands, rounds);
    const one = await inTurns(Object.fromEntries(entries.map(([name, each]) => [name, run.onOneCore(each)])), rounds);
    const rows = [];
    for (const [name, command] of entries) {
      const { mebibytes } = await measure(command, { memory: true });
      const cells = (times) => [inSeconds(times[name]), name === 'mcur' ? 1 : ratioWithSpread(times[name], times.mcur)];
      rows.push([name, ...cells(all), ...cells(one), Math.round(mebibytes)]);
    }
    printTable(title, ['Program', 'All cores, s', "÷ mcur's", 'One core, s', "÷ mcur's", 'Peak MiB'], rows);
  }
}

async function stages({ clip, highway }, rounds) {
  const jobs = {
    CLIP: [clip],
    'CLIP --emit metrics': [clip, '--emit', 'metrics'],
    'HighwayII.y4m --emit model': [grayY4m(highway), '--emit', 'model'],
  };
  const measured = [];
  for (const [name, flags] of Object.entries(jobs)) {
    const runs = [];
    for (let round = 0; round < rounds; round++) runs.push(await measure(run.mcurRun(...flags)));
    const { mebibytes } = await measure(run.mcurRun(...flags), { memory: true });
    measured.push({ name, runs, mebibytes });
  }
  const names = [...new Set(measured.flatMap(({ runs }) => Object.keys(runs[0].report.seconds)))];
  const rows = measured.map(({ name, runs, mebibytes }) => [
    `\`${name}\``,
    ...names.map((stage) => inSeconds(runs.map(({ report }) => report.seconds[stage] ?? 0))),
    inSeconds(runs.map(({ seconds }) => seconds)),
    Math.round(mebibytes),
  ]);
  printTable('Seconds by stage', ['`mcur separate`', ...names, 'whole process', 'Peak MiB'], rows);
}

async function growth({ clip, highway }, rounds) {
  const fit = (flag) => (value) => run.mcurRun(grayY4m(highway), '--emit', 'model', flag, value);
  const atSize = (size) => run.mcurMasks(run.resized(clip, ...size.split(' × '), 200));
  const series = [
    ['frames: masks of CLIP', ['150', '300', '600', '1200'], (frames) => run.mcurMasks(clip, '--end', frames)],
    ['pixels: masks of 200 frames of CLIP', ['384 × 216', '768 × 432', '1280 × 720', '1920 × 1080'], atSize],
    ['`--rank`: model of HighwayII', ['1', '5', '10', '20'], fit('--rank')],
    ['`--slices`: model of HighwayII', ['5', '10', '20', '40'], fit('--slices')],
  ];
  const rows = [];
  for (const [title, values, command] of series) {
    const times = await inTurns(Object.fromEntries(values.map((value) => [value, command(value)])), rounds);
    rows.push([title, ...values.map((value) => `${value}: ${inSeconds(times[value])} s`)]);
  }
  printTable('Growth', ['What grows', 'Least', '', '', 'Most'], rows);
}

const SECTIONS = { masks, solver, events, live, peers, stages, growth };
const everySection = Object.keys(SECTIONS);

await program
  .argument('<data>', 'the folder that holds clips/, sbi/, cdnet/ and scenes/')
  .addOption(new Option('--only <sections...>', 'the sections to run').choices(everySection).default(everySection))
  .option('--rounds <count>', 'how often each command runs', Number, 3)
  .action(async (folder, { only, rounds }) => {
    const data = run.findData(folder);
    console.log(`${run.describeMachine()}. Medians of ${rounds} rounds, with the least and greatest in brackets.`);
    for (const name of only) await SECTIONS[name](data, rounds);
    console.log(`\nThe benchmark took ${(process.uptime() / 60).toFixed(1)} minutes.`);
  })
  .parseAsync();
