import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { report, separate } from '../../dist/index.js';
import { startBrowser } from '../../scripts/browser.js';
import { ODD_NAME, writeCard } from '../cli/card.js';
import { BIN, HEIGHT, readJson, WIDTH } from '../cli/harness.js';
import { readRows, TOP } from '../outputs/visits.js';

const cwd = mkdtempSync(join(tmpdir(), 'mcur-report-'));
const BUSY = '10MEDIA/IMG_0001.MP4';
const soon = (read) => expect.poll(read, { timeout: 60_000 });
let browser;

const shell = (line) =>
  execFileSync('sh', ['-c', `mcur() { '${process.execPath}' '${BIN}' "$@"; }; ${line}`], { cwd, stdio: 'pipe' });

beforeAll(async () => {
  writeCard(cwd);
  shell('mcur events CARD --method median --report || true');
  // The page must need nothing outside its own folder.
  renameSync(join(cwd, 'mcur-out/CARD/report'), join(cwd, 'mailed #1'));
  browser = await startBrowser();
});

afterAll(async () => {
  await browser?.close();
  rmSync(cwd, { recursive: true, force: true });
});

/** The test fails on any error of the page, and on any request that leaves its folder. */
async function openPage(options, folder = join(cwd, 'mailed #1')) {
  const page = await browser.newPage({ offline: true, ...options });
  const [home, faults] = [pathToFileURL(folder).href, []];
  page.on('pageerror', (error) => faults.push(error.message)).on('dialog', () => faults.push('a name was run'));
  page.on(
    'request',
    (request) => request.url().startsWith(home) || /^(blob|data):/.test(request.url()) || faults.push(request.url()),
  );
  onTestFinished(async () => (await page.close(), expect(faults).toEqual([])));
  await page.goto(`${home}/index.html`);
  return page;
}

const cardOf = (page, name) => page.getByRole('region', { name, exact: true });
const button = (within, name) => within.getByRole('button', { name });

async function saveBy(page, name, path) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  await download.saveAs(join(cwd, path));
  return readFileSync(join(cwd, path), 'utf8');
}

test('files with events come first, and those that could not be read are marked and not called empty', async () => {
  const page = await openPage();
  const names = () => page.locator('.file h2').allTextContents();
  expect((await names()).slice(0, 2).sort()).toEqual([BUSY, `${ODD_NAME}.y4m`]);
  const scores = (await page.locator('.score').allTextContents()).map(Number);
  expect(scores[0]).toBeGreaterThanOrEqual(scores[1]);
  expect((await page.locator('.file-name p').allTextContents()).slice(2)).toEqual([
    'failedNot scanned',
    'damagedEvents may have been missed · 1.2 s',
    'No events · 1.2 s',
  ]);
  await soon(() => cardOf(page, BUSY).locator('time').allTextContents()).toEqual(['21:03:03', '21:03:08']);
  await soon(() => page.locator('.thumbnail img').evaluateAll((all) => all.map((each) => each.naturalWidth))).toEqual([
    480, 480, 480,
  ]);

  await page.getByLabel('Order of files').selectOption('name');
  await soon(async () => (await names()).slice(1)).toEqual([
    '9MEDIA/IMG_0001.y4m',
    '9MEDIA/IMG_0002.AVI',
    '9MEDIA/IMG_0003.y4m',
    BUSY,
  ]);
  await page.getByLabel('Least score').fill('1');
  await soon(() => page.locator('.thumbnail').count()).toBe(0);
  expect(await cardOf(page, BUSY).textContent()).toContain('0 of 2 events');
});

test('a click plays the event, and only that', async () => {
  const page = await openPage();
  await cardOf(page, BUSY).locator('.thumbnail').nth(1).click();
  const times = await page.locator('video').evaluate(
    (video) =>
      new Promise((resolve) => {
        const shown = [];
        video.requestVideoFrameCallback(function note(_, { mediaTime }) {
          if (mediaTime < shown.at(-1)) return resolve(shown);
          shown.push(mediaTime);
          video.requestVideoFrameCallback(note);
        });
      }),
  );
  // With a second of padding on each side, the first event fills 3.6 s of the reel, and the second 3.2 s.
  expect(times.length).toBeGreaterThan(5);
  expect(Math.min(...times)).toBeGreaterThan(3.55);
  await page.keyboard.press('ArrowLeft');
  await soon(() => page.locator('video').evaluate((video) => !video.paused && video.currentTime < 3.6)).toBe(true);
  await page.keyboard.press('Escape');
  await soon(() => page.locator('.thumbnail:focus time').allTextContents()).toEqual(['21:03:03']);
});

test('keys keep and reject events, which outlasts a reload and is saved as CSV', async () => {
  const page = await openPage();
  await page.getByLabel('Order of files').selectOption('events');
  await page.locator('h1').click();
  for (const key of ['ArrowRight', 'r', 'u', 'k', 'r']) await page.keyboard.press(key, { delay: 50 });
  await soon(() => page.getByRole('status').textContent()).toBe('3 events shown · 1 kept · 1 rejected');
  await page.reload();
  const rows = (await saveBy(page, 'Save choices', 'choices.csv')).trim().split('\n');
  expect(rows[0]).toBe('input,event,first,last,start,end,clock,score,choice');
  expect(rows.slice(1).sort()).toEqual([
    expect.stringMatching(/^"CARD\/<img .* 'b"" & \$c\.y4m",1,90,129,3\.6,5\.16,,[\d.]+,$/),
    expect.stringMatching(/^CARD\/10MEDIA\/IMG_0001\.MP4,1,90,129,3\.6,5\.16,2024-06-15T21:03:03\.600Z,[\d.]+,keep$/),
    expect.stringMatching(/,2,220,249,.*,reject$/),
  ]);
});

test('regions that are drawn, moved and deleted are saved, and the command that is shown uses them', async () => {
  const page = await openPage();
  await button(cardOf(page, `${ODD_NAME}.y4m`), 'Regions').click();
  const tool = (name) => page.getByRole('group', { name: 'What to draw' }).getByRole('button', { name }).click();
  const box = await page.getByRole('application').boundingBox();
  const onScreen = (x, y) => [box.x + (x * box.width) / WIDTH, box.y + (y * box.height) / HEIGHT];
  async function drag(x1, y1, x2, y2) {
    await page.mouse.move(...onScreen(x1, y1));
    await page.mouse.down();
    await page.mouse.move(...onScreen(x2, y2), { steps: 3 });
    await page.mouse.up();
  }

  await tool('Region');
  await drag(10, 10, 30, 30);
  await page.keyboard.press('Delete');
  await tool('Exclusion');
  await drag(60, 40, 40, 4);
  await drag(50, 20, 52, 22);
  await tool('Zone');
  for (const corner of [
    [2, 2],
    [30, 2],
    [30, 44],
    [2, 44],
    [2, 2],
  ])
    await page.mouse.click(...onScreen(...corner));
  await page.getByLabel('Zone name').fill('<b>"left", side');
  await tool('Line');
  await page.getByRole('application').press('Enter');
  await page.getByLabel('Line coordinates').fill('20 0 20 48');
  await page.getByLabel('Line coordinates').press('Enter');
  await page.getByRole('application').press('ArrowRight');
  await tool('Scale');
  await drag(4, 46, 44, 46);
  expect(await button(page, 'Save regions.json').isDisabled()).toBe(true);
  await page.getByLabel('True length').fill('10');
  expect(JSON.parse(await saveBy(page, 'Save regions.json', 'regions.json'))).toEqual({
    exclude: [[42, 6, 20, 36]],
    zones: { '<b>"left", side': [2, 2, 30, 2, 30, 44, 2, 44] },
    lines: { line1: [21, 0, 21, 48] },
    pixelSize: '0.25cm',
  });

  shell(await page.locator('code').first().textContent());
  const run = join(cwd, 'mcur-out/CARD', ODD_NAME);
  // The square's first column reaches the exclusion in frame 128.
  expect(readJson(run, 'run.json').events).toMatchObject([{ first: 90, last: expect.toSatisfy((last) => last < 128) }]);
  expect(readRows(run, 'crossings.csv')).toHaveLength(1);
  const next = await openPage({}, join(run, 'report'));
  await button(next, 'Scene').click();
  expect(await next.locator('th').allTextContents()).toContain('<b>"left", side_seconds');
  await soon(() =>
    next.locator('.scene img').evaluateAll((all) => all.flatMap((each) => (each.naturalWidth ? each.alt : []))),
  ).toEqual(['Input', 'Background', 'Mask', 'Paths']);
});

test('regions of a scaled run are in the pixels of its source', async () => {
  const out = join(cwd, 'scaled');
  await separate(join(cwd, 'CARD', BUSY), {
    method: 'median',
    scale: 0.5,
    roi: [0, TOP - 4, 60, 20],
    emit: 'events',
    out,
  });
  await report(out);
  const page = await openPage({}, join(out, 'report'));
  await button(page, 'Regions').click();
  expect(await page.getByRole('application').getAttribute('viewBox')).toBe(`0 0 ${WIDTH} ${HEIGHT}`);
  expect(await page.getByLabel('Region coordinates').inputValue()).toBe('0, 16, 60, 20');
  expect(await page.locator('code').textContent()).toContain('--method median --scale 0.5 --regions');
});

test('every view fits a phone, and the theme follows the system until it is chosen', async () => {
  const page = await openPage({ viewport: { width: 360, height: 640 }, colorScheme: 'dark', hasTouch: true });
  const overflows = (selector) => page.locator(selector).evaluate((each) => each.scrollWidth > each.clientWidth);
  const brightness = () =>
    page
      .locator('html')
      .evaluate((root) => parseInt(root.computedStyleMap().get('background-color').toString().slice(4)));
  expect([await overflows('html'), (await brightness()) < 40]).toEqual([false, true]);
  for (const opener of [page.locator('.thumbnail'), button(page, 'Scene'), button(page, 'Regions')]) {
    await opener.first().tap();
    expect(await overflows('dialog')).toBe(false);
    await button(page, 'Close').tap();
  }
  await button(page, 'Light theme').tap();
  await soon(brightness).toBeGreaterThan(200);
});
