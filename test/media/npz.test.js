import { existsSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { NpzReader } from '../../dist/media/formats/npz-reader.js';
import { NpzWriter } from '../../dist/media/formats/npz-writer.js';
import { range, scratch, workspace } from './helpers.js';

const file = scratch();

test('a zip library reads back arrays from the workspace, empty ones and text', async () => {
  const shared = workspace.heap.f32(workspace.heap.allocate(24), 6);
  shared.set([1, 2, 3, 4, 5, 6]);
  const writer = new NpzWriter(file('few.npz'));
  await writer.addArray('window/0/gain', { shape: [2, 3], data: shared });
  await writer.addArray('none', { shape: [0], data: new Int32Array() });
  await writer.addText('method', 'mcur');
  await writer.close();
  const reader = await NpzReader.open(file('few.npz'));
  await reader.verify();
  const { header, bytes } = await reader.readArray('window/0/gain', () => {});
  expect([header.shape, new Float32Array(bytes.buffer)]).toEqual([[2, 3], Float32Array.of(1, 2, 3, 4, 5, 6)]);
  expect(await reader.readText('method')).toBe('mcur');
  reader.close();
});

test('the checksum is the same on a Node whose zlib has none', async () => {
  const { crc32 } = await import('../../dist/media/crc32.js');
  vi.resetModules();
  vi.doMock('node:zlib', () => ({ default: {} }));
  const { crc32: packaged } = await import('../../dist/media/crc32.js');
  const digits = Uint8Array.from(range(9, 49));
  for (const sum of [crc32, packaged]) expect(sum(digits.subarray(4), sum(digits.subarray(0, 4), 0))).toBe(0xcbf43926);
});

test.runIf(existsSync('/dev/full'))('a full disk is named', async () => {
  const writer = new NpzWriter('/dev/full');
  await expect(writer.addText('method', 'mcur')).rejects.toThrow(/cannot write \/dev\/full: the disk is full/);
  await writer.abort();
});
