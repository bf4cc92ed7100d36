import type { Packing } from './packing.js';
import type { VideoSpec } from './video-writer.js';

type EncodedExtension = '.mp4' | '.mkv' | '.webm' | '.mov';

export interface Codec {
  packing: Packing;
  container: 'mp4' | 'mov' | 'matroska' | 'webm';
  /** ffmpeg's options for the encoder. */
  options: string;
  /** The encoder's memory for each pixel of a frame, as measured, beyond that of the bare program. */
  bytesPerPixel: number;
}

/** The encoders for .mp4 and .mov, the best first. The last is part of every ffmpeg. */
export const MOVIE_ENCODERS = ['libx264', 'libopenh264', 'mpeg4'] as const;
export type MovieEncoder = (typeof MOVIE_ENCODERS)[number];

/**
 * Pictures are BT.601 in every size, and say so, since players take untagged HD for BT.709. Old versions of ffmpeg
 * take the tags from the options, and new ones from the frames.
 */
const COLOUR_TAGS = [
  '-vf setparams=range=tv:colorspace=smpte170m:color_primaries=bt709:color_trc=bt709',
  '-color_range tv -colorspace smpte170m -color_primaries bt709 -color_trc bt709',
].join(' ');

/** FFV1 clears room for the worst case of a coded frame, which is nearly all of this. ffmpeg 7 takes the most. */
const FFV1_BYTES = { gray: 175, rgb: 230 };

/**
 * A background hardly moves and a foreground is mostly black, so a search for motion gains nothing. A fixed
 * quantiser keeps slow changes of light from being skipped, and a fine one for key frames keeps the texture.
 */
function movie(encoder: MovieEncoder, container: Codec['container'], packing: Packing, quantiser = 20): Codec {
  const quality = {
    libx264: `-preset ultrafast -qp ${quantiser} -x264-params ipratio=3`,
    libopenh264: `-b:v 200M -qmin ${quantiser - 8} -qmax ${quantiser - 8} -g 250`,
    mpeg4: '-qmin 1 -q:v 1 -g 250',
  }[encoder];
  const options = `-c:v ${encoder} ${quality} ${COLOUR_TAGS}`;
  return { container, packing: { limited: true, ...packing }, options, bytesPerPixel: 24 };
}

/** Colour is kept as RGB, so that every reader gets the bytes of the .npy and .png outputs. */
function ffv1(layout: 'gray' | 'rgb', pixelFormat: string): Codec {
  const options = `-c:v ffv1 -pix_fmt ${pixelFormat} -color_range pc`;
  return { container: 'matroska', packing: { layout }, options, bytesPerPixel: FFV1_BYTES[layout] };
}

/** One-bit PNG frames take a tenth of FFV1's time, and no reader can mistake their range. */
const BILEVEL: Codec = {
  packing: { layout: 'gray', bits: true },
  options: '-c:v png -compression_level 2',
  container: 'matroska',
  bytesPerPixel: 2,
};

/** Real footage, for a browser: small, and with key frames close enough to jump to any event at once. */
const REEL: Codec = {
  container: 'mp4',
  packing: { layout: 'yuv420', even: true, limited: true },
  options: `-c:v libx264 -preset veryfast -crf 25 -g 60 -bf 0 ${COLOUR_TAGS}`,
  bytesPerPixel: 60,
};

export function chooseCodec(
  extension: EncodedExtension,
  { format, kind }: VideoSpec,
  encoder: MovieEncoder = 'libx264',
): Codec {
  const alpha = kind === 'foreground';
  switch (extension) {
    case '.mp4':
      if (kind === 'reel' && encoder === 'libx264') return REEL;
      if (kind !== 'mask') return movie(encoder, 'mp4', { layout: 'yuv420', even: true });
      // Browsers play no lossless H.264. Levels beyond black and white take up the coding error, so it shows as exact.
      return movie(encoder, 'mp4', { layout: 'yuv420', even: true, limited: false }, 16);
    case '.mkv':
      if (kind === 'mask') return BILEVEL;
      return format.layout === 'gray' ? ffv1('gray', 'gray') : ffv1('rgb', 'bgr0');
    case '.webm': {
      const quality = kind === 'mask' ? '-lossless 1' : '-crf 12 -b:v 0';
      const speed = '-deadline realtime -cpu-used 8 -lag-in-frames 0 -auto-alt-ref 0 -row-mt 1';
      const options = `-c:v libvpx-vp9 ${quality} ${speed} ${COLOUR_TAGS}`;
      return {
        container: 'webm',
        packing: { layout: 'yuv420', limited: true, alpha },
        options,
        bytesPerPixel: alpha ? 130 : 70,
      };
    }
    case '.mov':
      if (!alpha && kind !== 'mask') {
        const isOdd = format.width % 2 || format.height % 2;
        return movie(
          encoder,
          'mov',
          encoder === 'libx264' && isOdd ? { layout: 'yuv444' } : { layout: 'yuv420', even: true },
        );
      }
      return { container: 'mov', packing: { layout: 'rgb', alpha }, options: '-c:v qtrle', bytesPerPixel: 40 };
  }
}
