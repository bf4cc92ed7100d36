// One page of a TIFF: what it holds, and its samples turned upright.
import { type RawFormat, samplesIn } from '../../frames/raw.js';
import { bytesAt } from '../byte-reader.js';
import { checkSize, CUT_SHORT, FormatError, UndecodableError } from '../faults.js';
import { type Placement, placement } from './orientation.js';
import { decompress, isByteCodec, UNCOMPRESSED } from './tiff-compression.js';
import type { TiffDirectory, TiffFile } from './tiff-directory.js';
import { checkCoding, type Numbers, readSamples, type SampleCoding, UNSIGNED } from './tiff-samples.js';

const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, CMYK, LAB] = [0, 1, 2, 3, 5, 8];
const COLOUR_NAMES: Record<number, string> = {
  5: 'inks',
  6: 'YCbCr',
  8: 'Lab',
  9: 'ICC Lab',
  10: 'ITU Lab',
  32803: 'raw sensor data',
};
const SEPARATE_PLANES = 2;
const ALPHA = [1, 2];
/** Tiles may reach beyond the picture: to four times its area, or to this many pixels. */
const ANY_TILED_PIXELS = 2 ** 22;
const MAX_SAMPLES = 2 ** 28;

/** Some of the samples of each pixel, in rows of `rowLength` numbers, for the rectangle from (`left`, `top`). */
interface Patch {
  numbers: Numbers;
  left: number;
  top: number;
  width: number;
  height: number;
  rowLength: number;
  /** The numbers to a pixel. */
  stride: number;
}

export class TiffPage {
  readonly format: RawFormat;
  /** How many gray channels each pixel has. */
  readonly channels: number;
  /** False where only sharp can decode it, as for JPEG or Lab. */
  readonly isPlain: boolean;
  /** The size of its uncompressed samples, if they lie in one piece. */
  readonly contiguousBytes?: number;
  private readonly width: number;
  private readonly height: number;
  private readonly placement: Placement;
  private readonly coding: SampleCoding;
  private readonly compression: number;
  private readonly samplesPerPixel: number;
  private readonly isTiled: boolean;
  private readonly isInked: boolean;
  private readonly offsets: number[];
  private readonly lengths: number[];
  /** For each sample of the result, what each stored value becomes. Empty where it stays. */
  private readonly tables: ArrayLike<number>[] = [];

  constructor(
    private readonly tiff: TiffFile,
    private readonly tags: TiffDirectory,
  ) {
    [this.width, this.height] = [tags.number('width', 0), tags.number('height', 0)];
    this.placement = placement({ width: this.width, height: this.height }, tags.number('orientation', 1));
    checkSize(this.placement);
    const [bits, kind] = [tags.number('bitsPerSample', 1), tags.number('sampleFormat', UNSIGNED)];
    this.compression = tags.number('compression', UNCOMPRESSED);
    const predictor = this.compression === UNCOMPRESSED ? 1 : tags.number('predictor', 1);
    this.coding = { bits, kind, predictor, littleEndian: tiff.littleEndian };
    checkCoding(this.coding);
    this.samplesPerPixel = tags.number('samplesPerPixel', 1);
    this.isTiled = tags.number('tileWidth', 0) > 0;
    this.offsets = tags.numbers(this.isTiled ? 'tileOffsets' : 'stripOffsets');
    this.lengths = tags.numbers(this.isTiled ? 'tileLengths' : 'stripLengths');

    const photometric = tags.number('photometric', this.samplesPerPixel < 3 ? BLACK_IS_ZERO : RGB);
    const isShort = kind === UNSIGNED && bits <= 16;
    const isBytes = isByteCodec(this.compression);
    this.isInked = photometric === CMYK && isShort && this.samplesPerPixel >= 4;
    this.isPlain = isBytes && (photometric <= PALETTE || this.isInked) && tags.number('fillOrder', 1) === 1;
    if (isBytes && photometric > PALETTE && !this.isInked && !(photometric === LAB && bits === 8)) {
      const colours = `${bits}-bit ${COLOUR_NAMES[photometric] ?? `of kind ${photometric}`}`;
      throw new FormatError(`its colours, ${colours}, are not supported; save it as gray or RGB`);
    }
    const alphas = tags.numbers('extraSamples').filter((meaning) => ALPHA.includes(meaning)).length;
    // Zeiss calls two channels RGB.
    this.channels =
      photometric <= BLACK_IS_ZERO || (photometric === RGB && this.samplesPerPixel < 3)
        ? Math.max(1, this.samplesPerPixel - alphas)
        : 1;
    if (isShort && this.isPlain) this.tables = this.lookUpTables(photometric, bits);
    const isColour = this.tables.length === 3 || (photometric > BLACK_IS_ZERO && this.samplesPerPixel >= 3);
    const sample = !isShort ? 'f32' : bits <= 8 || photometric === PALETTE ? 'u8' : 'u16';
    const white = sample === 'u16' && bits < 16 ? 2 ** bits - 1 : undefined;
    const { width, height } = this.placement;
    this.format = { width, height, layout: isColour ? 'rgb' : 'gray', sample, white };
    const isInOnePiece = this.offsets.slice(1).every((at, index) => at === this.offsets[index] + this.lengths[index]);
    if (this.isPlain && this.compression === UNCOMPRESSED && !this.isTiled && isInOnePiece) {
      this.contiguousBytes = Math.ceil((this.width * this.samplesPerPixel * bits) / 8) * this.height;
    }
  }

  /** Whether the file holds all of it, if it lay `shift` bytes further on. */
  isStored(shift = 0): boolean {
    const { offsets, lengths, contiguousBytes } = this;
    const ends = contiguousBytes ? [offsets[0] + contiguousBytes] : offsets.map((at, index) => at + lengths[index]);
    return offsets.length > 0 && ends.every((end) => end + shift <= this.tiff.file.size);
  }

  /** Fills `into` with the raw frame of one channel. With `shift`, it is the like frame that many bytes further on. */
  async read(into: Uint8Array, channel = 0, shift = 0): Promise<void> {
    if (!this.isStored(shift)) throw new UndecodableError(`${CUT_SHORT}; copy it again`);
    const isPlanar = this.tags.number('planarConfiguration', 1) === SEPARATE_PLANES;
    const kept = this.format.layout === 'rgb' ? 3 : 1;
    let patches: Patch[] | undefined;
    for (let target = 0; target < kept; target++) {
      const sample = this.tables.length === 3 ? 0 : channel + target;
      if (isPlanar || !patches) patches = await this.readPlane(isPlanar ? sample : 0, isPlanar, shift);
      for (const patch of patches) this.place(patch, isPlanar ? 0 : sample, into, target);
    }
    if (!this.isInked) return;
    // What black ink leaves of the light multiplies what each of the others leaves.
    const light = new Uint8Array(into.length);
    for (const patch of isPlanar ? await this.readPlane(3, true, shift) : patches!)
      this.place(patch, isPlanar ? 0 : 3, light, 0);
    const [samples, shares, white] = [samplesIn(this.format, into), samplesIn(this.format, light), this.tables[0][0]];
    for (let at = 0; at < samples.length; at++) samples[at] = Math.round((samples[at] * shares[at - (at % 3)]) / white);
  }

  /** Fills `into` with the raw frame, from the samples that another decoder gave as they are stored. */
  placeDecoded({ format, data }: { format: RawFormat; data: Uint8Array }, into: Uint8Array): void {
    const { width, height } = this;
    if (format.width !== width || format.height !== height || format.sample !== this.format.sample) {
      throw new FormatError(
        'its kind of TIFF is not supported; save it as gray or RGB, with Deflate, LZW or no compression',
      );
    }
    const stride = format.layout === 'rgb' ? 3 : 1;
    const numbers = samplesIn(format, new Uint8Array(data));
    for (let target = 0; target < (this.format.layout === 'rgb' ? 3 : 1); target++) {
      this.place(
        { numbers, left: 0, top: 0, width, height, rowLength: stride * width, stride },
        target % stride,
        into,
        target,
      );
    }
  }

  /** Copies one sample of each pixel of a patch to the sample `target` of its pixel in the upright frame. */
  private place(patch: Patch, sample: number, into: Uint8Array, target: number): void {
    const { numbers, left, top, width, height, rowLength, stride } = patch;
    const samples = samplesIn(this.format, into);
    const { origin, across, down } = this.placement;
    const kept = this.format.layout === 'rgb' ? 3 : 1;
    const table = this.tables[target] ?? this.tables[0];
    for (let y = 0; y < height; y++) {
      let [from, to] = [y * rowLength + sample, kept * (origin + left * across + (top + y) * down) + target];
      if (!table && stride === kept && across === 1) {
        // A row that needs no change is copied whole, with the first sample.
        if (target === 0) samples.set(numbers.subarray(from, from + kept * width), to);
        continue;
      }
      for (let x = 0; x < width; x++, from += stride, to += kept * across) {
        samples[to] = table ? table[numbers[from]] : numbers[from];
      }
    }
  }

  private lookUpTables(photometric: number, bits: number): ArrayLike<number>[] {
    const count = 2 ** bits;
    if (photometric === PALETTE) {
      const map = this.tags.numbers('colourMap');
      // Some writers store bytes where the standard has words.
      const shift = map.some((level) => level > 255) ? 8 : 0;
      const colours = [0, 1, 2].map((index) =>
        map.slice(index * count, (index + 1) * count).map((level) => level >> shift),
      );
      return colours.every((colour) => colour.join() === colours[0].join()) ? [colours[0]] : colours;
    }
    const isInverted = photometric === WHITE_IS_ZERO || photometric === CMYK;
    if (bits >= 8 && !isInverted) return [];
    const gain = bits < 8 ? 255 / (count - 1) : 1;
    const level = (value: number): number => Math.round(gain * (isInverted ? count - 1 - value : value));
    return [new Uint16Array(count).map((_, value) => level(value))];
  }

  private async readPlane(plane: number, isPlanar: boolean, shift: number): Promise<Patch[]> {
    const { width, height, tags, isTiled, compression } = this;
    const stride = isPlanar ? 1 : this.samplesPerPixel;
    const blockWidth = isTiled ? tags.number('tileWidth', 0) : width;
    const blockRows = isTiled
      ? tags.number('tileHeight', 0)
      : Math.min(tags.number('rowsPerStrip', 0) || height, height);
    const columns = Math.ceil(width / blockWidth);
    const count = columns * Math.ceil(height / blockRows);
    const rowLength = blockWidth * stride;
    const rows = isTiled ? count * blockRows : height;
    const fits = rows * blockWidth <= Math.max(4 * width * height, ANY_TILED_PIXELS) && rows * rowLength <= MAX_SAMPLES;
    if ((plane + 1) * count > this.offsets.length || !fits || stride < 1) {
      throw new UndecodableError('its list of strips or tiles does not fit its size; save it again');
    }
    const rowBytes = Math.ceil((rowLength * this.coding.bits) / 8);
    const blocks = this.offsets.slice(plane * count, (plane + 1) * count).map((at, index) => {
      const plainBytes = Math.min(blockRows, rows - index * blockRows) * rowBytes;
      // No codec doubles a block, so a longer one is not read whole.
      const stated = Math.min(this.lengths[plane * count + index], 2 * blockRows * rowBytes + 1024);
      const length = compression === UNCOMPRESSED ? plainBytes : stated;
      return bytesAt(this.tiff.file, at + shift, length);
    });
    const numbers = readSamples(
      await decompress(blocks, compression, rowBytes, blockRows, rows),
      this.coding,
      rowLength,
      stride,
    );
    if (!isTiled) return [{ numbers, left: 0, top: 0, width, height, rowLength, stride }];
    return blocks.map((_, index) => {
      const [left, top] = [(index % columns) * blockWidth, Math.floor(index / columns) * blockRows];
      const size = { width: Math.min(blockWidth, width - left), height: Math.min(blockRows, height - top) };
      return { numbers: numbers.subarray(index * blockRows * rowLength), left, top, ...size, rowLength, stride };
    });
  }
}
