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

/** Pictures are BT.601 in every size, and say so, since players take untagged HD for BT.709. */
const COLOUR_TAGS = '-color_range tv -colorspace smpte170m -color_primaries bt709 -color_trc bt709';

/**
 * A background hardly moves and a foreground is mostly black, so a search for motion gains nothing. A fixed
 * quantiser keeps slow changes of light from being skipped, and a fine one for key frames keeps the texture.
 */
function h264(container: Codec['container'], packing: Packing, quantiser = 20): Codec {
  const quality = `-preset ultrafast -qp ${quantiser} -x264-params ipratio=3`;
  const options = `-c:v libx264 ${quality} ${COLOUR_TAGS}`;
  return { container, packing: { limited: true, ...packing }, options, bytesPerPixel: 24 };
}

/** Browsers play no lossless H.264. Levels beyond black and white take up the coding error, so it shows as exact. */
const H264_MASK = h264('mp4', { layout: 'yuv420', even: true, limited: false }, 16);

/** Colour is kept as RGB, so that every reader gets the bytes of the .npy and .png outputs. */
function ffv1(layout: 'gray' | 'rgb', pixelFormat: string, bytesPerPixel: number): Codec {
  const options = `-c:v ffv1 -pix_fmt ${pixelFormat} -color_range pc`;
  return { container: 'matroska', packing: { layout }, options, bytesPerPixel };
}

/** One-bit PNG frames take a tenth of FFV1's time, and no reader can mistake their range. */
const BILEVEL: Codec = {
  packing: { layout: 'gray', bits: true },
  options: '-c:v png -compression_level 2',
  container: 'matroska',
  bytesPerPixel: 2,
};

export function chooseCodec(extension: EncodedExtension, { format, kind }: VideoSpec): Codec {
  const alpha = kind === 'foreground';
  switch (extension) {
    case '.mp4':
      return kind === 'mask' ? H264_MASK : h264('mp4', { layout: 'yuv420', even: true });
    case '.mkv':
      if (kind === 'mask') return BILEVEL;
      return format.layout === 'gray' ? ffv1('gray', 'gray', 12) : ffv1('rgb', 'bgr0', 40);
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
      if (kind === 'background')
        return h264('mov', { layout: format.width % 2 || format.height % 2 ? 'yuv444' : 'yuv420' });
      return { container: 'mov', packing: { layout: 'rgb', alpha }, options: '-c:v qtrle', bytesPerPixel: 40 };
  }
}
