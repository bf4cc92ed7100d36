import { copyFileSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DecodedCopy, openFrames, openInput } from '../../dist/media/input.js';
import {
  colourFrames,
  COUNT,
  createContext,
  decode,
  distance,
  encode,
  ffmpeg,
  HEIGHT,
  inLayout,
  joined,
  meanError,
  PASSTHROUGH,
  range,
  read,
  readAll,
  scratch,
  WIDTH,
} from './helpers.js';

const file = scratch();
const H264 = '-c:v libx264 -preset ultrafast -qp 4';
const grays = colourFrames().map((picture) => inLayout(picture, 'gray'));
const clean = encode(file('clean.mkv'), '-c:v ffv1');
const plain = encode(file('plain.mp4'), `${H264} -pix_fmt yuv420p`);
const matrix = (name, tag, range = 'tv') =>
  `-vf scale=out_color_matrix=${name}:out_range=${range}:flags=accurate_rnd -colorspace ${tag} -color_range ${range}`;

describe('any coding gives the same pictures', () => {
  test.each([
    ['limited.mp4', `${H264} -pix_fmt yuv420p`, 'yuv420'],
    ['full.mp4', `${H264} -pix_fmt yuvj420p`, 'yuv420'],
    ['full-tagged.mkv', `${matrix('bt601', 'bt470bg', 'pc')} -c:v ffv1 -pix_fmt yuv420p`, 'yuv420'],
    ['bt709.mp4', `${matrix('bt709', 'bt709')} ${H264} -pix_fmt yuv420p`, 'yuv420'],
    ['bt709-full.mkv', `${matrix('bt709', 'bt709', 'pc')} -c:v ffv1 -pix_fmt yuv444p`, 'yuv444'],
    ['bt2020-deep.mkv', `${matrix('bt2020', 'bt2020nc')} -c:v ffv1 -pix_fmt yuv422p10le`, 'yuv444'],
    ['deep-full.mkv', `${matrix('bt601', 'bt470bg', 'pc')} -c:v ffv1 -pix_fmt yuv420p10le`, 'yuv420'],
    ['twelve-bit.mkv', '-c:v ffv1 -pix_fmt yuv444p12le', 'yuv444'],
    ['sixteen-bit.mkv', '-c:v ffv1 -pix_fmt yuv422p16le', 'yuv444'],
    ['alpha-full.mkv', `${matrix('bt601', 'bt470bg', 'pc')} -c:v ffv1 -pix_fmt yuva444p`, 'yuv444'],
    ['motion-jpeg.avi', '-c:v mjpeg -q:v 1 -pix_fmt yuvj422p', 'yuv444'],
    ['packed.avi', '-c:v rawvideo -pix_fmt yuyv422', 'yuv444'],
    ['interlaced.ts', '-c:v mpeg2video -q:v 1 -flags +ilme+ildct -pix_fmt yuv420p', 'yuv420'],
    ['interlaced.mkv', `${matrix('bt709', 'bt709', 'pc')} -field_order tb -c:v ffv1 -pix_fmt yuv420p`, 'yuv420'],
    ['rgba.mov', '-c:v png -pix_fmt rgba', 'rgb'],
    ['deep-rgb.mov', '-c:v png -pix_fmt rgb48be', 'rgb'],
    ['animated.png', '-f apng', 'rgb'],
    ['420.y4m', '-pix_fmt yuv420p', 'yuv420'],
    ['422-deep.y4m', '-strict -1 -pix_fmt yuv422p10le', 'yuv444'],
    ['411.y4m', '-pix_fmt yuv411p', 'yuv444'],
  ])('%s', async (name, options, layout) => {
    const { input, pictures, numbers, damage, warnings } = await read(encode(file(name), options));
    expect(input.format).toEqual({ width: WIDTH, height: HEIGHT, layout });
    expect([numbers, damage, warnings]).toEqual([range(COUNT), undefined, []]);
    expect(distance(pictures)).toBeLessThan(1.5);
    expect(distance(pictures, grays)).toBeLessThan(0.8);
  });

  test('lossless RGB and gray are exact, at odd sizes too', async () => {
    const odd = colourFrames(3, 37, 21);
    expect((await read(encode(file('odd.mkv'), '-c:v ffv1', odd))).pictures).toEqual(odd);
    expect((await read(encode(file('gray.mkv'), '-c:v ffv1', grays))).pictures).toEqual(grays);
    expect(
      distance((await read(encode(file('odd420.mkv'), '-c:v ffv1 -pix_fmt yuv420p', odd))).pictures, odd),
    ).toBeLessThan(4);
  });

  test('12 bits stored in 16 get one scale for the whole clip, and a warning', async () => {
    const words = Uint16Array.from([100, 1000, 4095].flatMap((value) => Array(16).fill(value)));
    ffmpeg(
      [...'-f rawvideo -pix_fmt gray16le -s 4x4 -i - -c:v ffv1'.split(' '), file('12.mkv')],
      Buffer.from(words.buffer),
    );
    const { pictures, warnings } = await read(file('12.mkv'));
    expect(pictures.map(({ data }) => data[0])).toEqual([6, 62, 255]);
    expect(warnings).toEqual([expect.stringMatching(/12\.mkv uses only 12 bits/)]);
  });

  test('HDR is read as it is coded, with a warning', async () => {
    const hlg = `${matrix('bt2020', 'bt2020nc').replace(' -colorspace', ',setparams=color_trc=arib-std-b67$&')} -color_trc arib-std-b67 -c:v ffv1 -pix_fmt yuv420p10le`;
    const { pictures, warnings } = await read(encode(file('hlg.mkv'), hlg));
    expect(distance(pictures)).toBeLessThan(1.5);
    expect(warnings).toEqual([expect.stringContaining('hlg.mkv is HDR')]);
  });

  test('YCgCo gives the colours that it codes', async () => {
    const weights = [
      [0.25, 0.5, 0.25, 0],
      [-0.25, 0.5, -0.25, 128],
      [0.5, 0, -0.5, 128],
    ];
    const planes = colourFrames().flatMap(({ data }) =>
      weights.map(([r, g, b, zero]) =>
        Uint8Array.from(range(WIDTH * HEIGHT), (at) =>
          Math.round(zero + r * data[3 * at] + g * data[3 * at + 1] + b * data[3 * at + 2]),
        ),
      ),
    );
    const tags = '-vf setparams=colorspace=ycgco:range=pc -colorspace ycgco -color_range pc';
    ffmpeg(
      [...`-f rawvideo -pix_fmt yuv444p -s ${WIDTH}x${HEIGHT} -i - ${tags} -c:v ffv1`.split(' '), file('ycgco.mkv')],
      Buffer.concat(planes),
    );
    expect(distance((await read(file('ycgco.mkv'))).pictures)).toBeLessThan(1);
  });

  test('an animated AVIF is a video', async ({ skip }) => {
    skip(!String(ffmpeg(['-muxers'])).includes('avif'), 'this ffmpeg writes no AVIF');
    const path = encode(file('moving.avif'), '-c:v libaom-av1 -cpu-used 8 -crf 2 -pix_fmt yuv420p');
    const { input, pictures } = await read(path, { copy: new DecodedCopy() });
    expect([input.fps, distance(pictures) < 2]).toEqual([25, true]);
  });

  test('a decoded copy outlasts its readers when it is retired, and a pipe takes over after that', async () => {
    const [copy, context] = [new DecodedCopy(), createContext()];
    const reader = await openInput(plain, { copy }, context);
    await copy.retire();
    const { pictures } = await readAll(reader);
    await copy.retire();
    expect(pictures).toHaveLength(COUNT);
    expect((await read(plain, { copy }, context)).pictures).toEqual(pictures);
  });

  test('floats that ffmpeg clips get a warning', async ({ skip }) => {
    skip(!/ exr /.test(ffmpeg(['-encoders'])), 'this ffmpeg writes no EXR');
    const { warnings } = await read(encode(file('floats.exr'), '', colourFrames(1)));
    expect(warnings).toEqual([expect.stringContaining('ffmpeg clips to 0..1')]);
  });

  test('Y4M is read without ffmpeg, even when it is scaled', async () => {
    const context = createContext({ ffmpeg: () => expect.unreachable() });
    const { pictures } = await read(encode(file('native.y4m'), '-pix_fmt yuv420p'), { scale: 0.5 }, context);
    expect(pictures).toHaveLength(COUNT);
  });
});

describe('shape and streams', () => {
  test('a rotated clip comes upright', async () => {
    const bytes = readFileSync(plain);
    const quarterTurn = Buffer.from(Int32Array.of(0, 65536, 0, -65536, 0, 0).buffer).swap32();
    quarterTurn.copy(bytes, bytes.indexOf('tkhd') + 44);
    writeFileSync(file('rotated.mp4'), bytes);
    const { input, pictures } = await read(file('rotated.mp4'), { gray: true });
    expect(input.format).toEqual({ width: HEIGHT, height: WIDTH, layout: 'gray' });
    const turned = range(WIDTH * HEIGHT).map(
      (at) => grays[0].data[(HEIGHT - 1 - (at % HEIGHT)) * WIDTH + Math.floor(at / HEIGHT)],
    );
    expect(meanError(pictures[0].data, turned)).toBeLessThan(1);
  });

  test('pixels that are not square keep their number, and their shape is told', async () => {
    const { input } = await read(encode(file('wide.mp4'), `-vf setsar=4/3 ${H264}`));
    expect([input.format.width, input.pixelAspect]).toEqual([WIDTH, 4 / 3]);
  });

  test('joined streams keep the first size, every frame and rising times', async () => {
    const parts = [colourFrames(), colourFrames(COUNT, 96, 64)].map((pictures) =>
      readFileSync(encode(file('part.mpg'), '-c:v mpeg2video -q:v 1 -f mpegts', pictures)),
    );
    writeFileSync(file('joined.ts'), Buffer.concat(parts));
    const { pictures, times } = await read(file('joined.ts'));
    expect(3 * WIDTH * HEIGHT * pictures.length).toBe(decode(file('joined.ts'), 'rgb24').length);
    expect(distance(pictures.slice(-COUNT))).toBeLessThan(2.5);
    times.slice(1).forEach((time, index) => expect(time - times[index]).toBeGreaterThan(0.039));
  });

  test('sound and cover art are passed over', async () => {
    const cover = encode(file('cover.png'), '-frames:v 1', colourFrames(1, 128, 128));
    const extras = ['-f', 'lavfi', '-i', 'sine=d=1', '-map', '1', '-map', '0', '-c:v', 'copy', '-c:a', 'pcm_s16le'];
    ffmpeg(['-i', clean, ...extras, '-attach', cover, '-metadata:s:t', 'mimetype=image/png', file('album.mkv')]);
    expect(await read(file('album.mkv'))).toMatchObject({ pictures: colourFrames(), damage: undefined });
    ffmpeg([
      '-f',
      'lavfi',
      '-i',
      'sine=d=1',
      '-attach',
      cover,
      '-metadata:s:t',
      'mimetype=image/png',
      '-c:a',
      'flac',
      file('song.mka'),
    ]);
    await expect(read(file('song.mka'))).rejects.toThrow(/song\.mka: it has no video stream/);
  });

  test.each(['cam 12:30 [R][0@0].mp4', '100%d café.MP4', '-dash.mp4', "concat:a|b,'c'.mp4"])(
    'the name %s',
    async (name) => {
      copyFileSync(plain, file(name));
      expect((await read(file(name))).numbers).toEqual(range(COUNT));
    },
  );
});

describe('timing and selection', () => {
  const uneven = encode(file('uneven.mkv'), `-vf setpts=if(lt(N\\,6)\\,N\\,3*N-12)/25/TB ${PASSTHROUGH} -c:v ffv1`);

  test('a variable rate gives each frame once, with its time', async () => {
    expect((await read(uneven)).times).toEqual([0, 1, 2, 3, 4, 5, 6, 9, 12, 15, 18, 21].map((tick) => tick / 25));
    expect((await read(uneven, { start: { seconds: 0.36 }, end: { seconds: 0.72 } })).numbers).toEqual([7, 8, 9]);
  });

  test('raw DV has the rate of its frames, not of its clock', async () => {
    const { input } = await read(encode(file('tape.dv'), '-s 720x576 -pix_fmt yuv420p', colourFrames(3)));
    expect([input.fps, input.expectedFrames]).toEqual([25, 3]);
  });

  test('a fractional rate is exact', async () => {
    const { input } = await read(encode(file('ntsc.mp4'), H264, colourFrames(), '30000/1001'));
    expect(input.fps).toBe(30000 / 1001);
  });

  test.each([
    ['mkv', '-c:v ffv1'],
    ['y4m', '-pix_fmt yuv444p'],
  ])('frames of a .%s keep their numbers', async (type, options) => {
    const path = encode(file(`select.${type}`), options);
    const { input, pictures, numbers, times } = await read(path, { start: { frame: 2 }, end: { frame: 11 }, step: 3 });
    expect([numbers, times, input.fps, input.expectedFrames]).toEqual([[2, 5, 8], [0.08, 0.2, 0.32], 25 / 3, 3]);
    expect(
      distance(
        pictures,
        numbers.map((number) => colourFrames()[number]),
      ),
    ).toBeLessThan(1);
    await expect(read(path, { start: { frame: 12 } })).rejects.toThrow(/select none of the 12 frames/);
  });

  // In H.264, other frames may depend on a B-frame.
  test.each([
    ['h264.mp4', '-c:v libx264 -qp 4 -bf 3 -b_strategy 0 -sc_threshold 0'],
    ['mpeg2.mkv', '-c:v mpeg2video -q:v 1 -bf 2'],
    ['intra.mkv', '-c:v ffv1'],
  ])('with a spacing, %s gives exact frames about that far apart', async (name, options) => {
    const path = encode(file(name), `${options} -pix_fmt yuv420p`, colourFrames(60));
    const [every, spaced] = [await read(path), await read(path, { step: 7, spacing: 6.5 / 25 })];
    const indices = spaced.times.map((time) => every.times.indexOf(time));
    const gaps = indices.slice(1).map((index, at) => index - indices[at]);
    expect([gaps.length > 5, gaps.filter((gap) => gap < 7 || gap > 9), spaced.damage]).toEqual([true, [], undefined]);
    expect(joined(spaced.pictures).equals(joined(indices.map((index) => every.pictures[index])))).toBe(true);
  });

  test('fps times a bare stream, and is ignored aloud where there is a rate', async () => {
    const bare = await read(encode(file('bare.h264'), H264), { fps: 5 });
    expect([bare.times[10], bare.warnings]).toEqual([2, []]);
    const timed = await read(clean, { fps: 5 });
    expect([timed.input.fps, timed.warnings]).toEqual([25, [expect.stringContaining('--fps is ignored')]]);
  });

  test.each([
    [0.5, 32, 24],
    [{ width: 101, height: 17 }, 101, 17],
  ])('scale %j', async (scale, width, height) => {
    const area = [
      '-i',
      clean,
      '-s',
      `${width}x${height}`,
      '-sws_flags',
      'area+accurate_rnd+full_chroma_int+full_chroma_inp',
    ];
    const { pictures } = await read(clean, { scale });
    expect(meanError(joined(pictures), ffmpeg([...area, '-f', 'rawvideo', '-pix_fmt', 'rgb24', '-']))).toBeLessThan(
      0.7,
    );
    expect(distance((await read(plain, { scale })).pictures, pictures)).toBeLessThan(4);
  });

  test('frames in memory are selected and checked in the same way', async () => {
    const open = async (frames, selection = {}) => readAll(await openFrames(frames, selection, createContext()));
    const { pictures } = await open(colourFrames().values(), { step: 6, gray: true });
    expect(pictures).toEqual([grays[0], grays[6]]);
    await expect(open([grays[0], ...colourFrames(1, 8, 8)])).rejects.toThrow(/frame 1 to have the size 64x48, got 8x8/);
    await expect(open([{ ...grays[0], layout: 'rgb' }])).rejects.toThrow(/9216 bytes, got 3072/);
    await expect(open([])).rejects.toThrow(/at least one frame/);
  });
});

describe('damage and refusals', () => {
  const long = colourFrames(60);
  const codings = [
    ['mkv', '-c:v ffv1'],
    ['mp4', `${H264} -g 5 -movflags +faststart`],
    ['avi', '-c:v mjpeg -q:v 1'],
    ['ts', `${H264} -g 5`],
    ['y4m', '-pix_fmt yuv420p'],
  ];

  test.each(codings)('a cut .%s gives its first frames and says how many', async (type, options) => {
    const bytes = readFileSync(encode(file(`whole.${type}`), options, long));
    writeFileSync(file(`cut.${type}`), bytes.subarray(0, Math.floor(0.6 * bytes.length)));
    const { pictures, damage } = await read(file(`cut.${type}`));
    expect(distance(pictures.slice(0, 25), long.slice(0, 25))).toBeLessThan(2);
    expect(damage).toMatch(new RegExp(`cut.${type} is damaged .*; ${pictures.length} frames could be read$`));
    expect((await read(file(`whole.${type}`))).damage).toBeUndefined();
    expect((await read(file(`cut.${type}`), { end: { frame: 5 } })).damage).toBeUndefined();
  });

  test.each(codings.slice(1))('a .%s with a hole gives the frames after it too', async (type, options) => {
    const bytes = readFileSync(encode(file(`holed.${type}`), options, long));
    writeFileSync(
      file(`holed.${type}`),
      bytes.fill(0x5a, Math.floor(0.45 * bytes.length), Math.floor(0.55 * bytes.length)),
    );
    const { pictures, damage } = await read(file(`holed.${type}`));
    expect(distance(pictures.slice(-5), long.slice(-5))).toBeLessThan(2);
    expect(damage).toContain('is damaged');
  });

  test.each([
    ['gif', ''],
    ['ogv', '-c:v libvpx'],
    ['m2ts', H264],
    ['dv', '-s 720x576 -pix_fmt yuv420p'],
    ['mov', `-f lavfi -i sine=d=3 ${H264} -c:a pcm_s16le -movflags +faststart`],
  ])('a .%s that lacks its last bytes is damaged, although ffmpeg may not say so', async (type, options) => {
    const path = encode(file(`short.${type}`), options);
    expect(await read(path)).toMatchObject({ numbers: range(COUNT), damage: undefined });
    truncateSync(path, statSync(path).size - 50);
    expect((await read(path)).damage).toContain('it is cut short');
  });

  test.each([
    ['ts', `${H264} -g 5`, 0],
    ['mkv', '-c:v ffv1 -g 1 -level 3', 1500],
    ['avi', '-c:v mjpeg -q:v 1', 6000],
  ])('a .%s with a bad start gives the rest', async (type, options, from) => {
    const path = encode(file(`late.${type}`), options, long);
    writeFileSync(path, readFileSync(path).fill(0x5a, from, from + 2000));
    const { pictures, damage } = await read(path);
    expect(distance(pictures.slice(-30), long.slice(-30))).toBeLessThan(2);
    expect(damage).toContain('is damaged');
  });

  test('a recording that is padded with zeros is healthy', async () => {
    const path = encode(file('padded.ts'), H264);
    truncateSync(path, 1 << 16);
    expect(await read(path)).toMatchObject({ numbers: range(COUNT), damage: undefined });
  });

  test('a clip that was trimmed without recoding is healthy', async () => {
    const whole = encode(file('untrimmed.mp4'), '-c:v libx264 -preset superfast -g 12 -x264-params open-gop=1', long);
    ffmpeg(['-ss', '0.8', '-i', whole, '-c', 'copy', file('trimmed.mp4')]);
    expect(await read(file('trimmed.mp4'))).toMatchObject({ numbers: range(40), damage: undefined });
  });

  test('a complaint about a note in the stream is no damage', async () => {
    const cutNote = Buffer.from([0, 0, 0, 1, 6, 5, 200, 1, 2, 3, 0x80]);
    const stream = readFileSync(encode(file('note.h264'), H264));
    writeFileSync(file('note.h264'), Buffer.concat([stream, cutNote, stream]));
    expect(await read(file('note.h264'))).toMatchObject({ numbers: range(2 * COUNT), damage: undefined });
  });

  test.each([
    ['empty.mp4', '', /it is empty/],
    ['text.mp4', 'not a video\n', /not an MP4/],
    ['notes.txt', 'not a video\n'.repeat(500), /text, not a video|no video frames/],
    ['no-index.mp4', readFileSync(plain).subarray(0, 2000), /before its index/],
    ['headless.y4m', 'YUV4MPEG2 W8 H8\nFRAME\n123', /no whole frame/],
    ['huge.y4m', 'YUV4MPEG2 W100000 H100000\nFRAME\n', /100000x100000, and the limit is 8192/],
  ])('%s is refused in one line', async (name, bytes, cause) => {
    writeFileSync(file(name), bytes);
    const { name: kind, message } = await read(file(name)).catch((error) => error);
    expect([kind, message]).toEqual(['McurError', expect.stringMatching(cause)]);
    expect(message).toContain(name);
    expect(message).not.toContain('\n');
  });

  test('a missing file, a wide video and a wide result are refused', async () => {
    await expect(read(file('missing.mp4'))).rejects.toThrow(/missing\.mp4: no such file/);
    await expect(read(encode(file('wide.mkv'), '-c:v ffv1', colourFrames(1, 8200, 4)))).rejects.toThrow(/8192/);
    await expect(read(clean, { scale: 200 })).rejects.toThrow(/--scale.*8192/);
  });
});
