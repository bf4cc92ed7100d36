// For each mechanism of the default method, the changes of tuning that switch it off.
export const ABLATIONS = {
  'tile CURs': ['motion.FEWEST_SAMPLES=Infinity'],
  'floors that follow the contrast': ['segmentation.LEAST_SCALE=1'],
  'pixels that stand out alone': ['segmentation.LEAST_POOLED=255'],
  'the test of a blob’s outline': [
    'segmentation.CLEARER=0',
    'segmentation.MARGIN_IN_OUTLINE=0',
    'segmentation.SHARPNESS=0',
  ],
  'levels that are new': ['segmentation.UNEVEN_LIGHT=0'],
  'the test for relit ground': ['segmentation.RELIT=Infinity'],
  'travel as evidence': ['segmentation.STRAIGHTNESS=Infinity'],
  'the wait for small blobs': ['segmentation.LASTING_FRAMES=0'],
  'leaps of specks': ['segmentation.MOST_SPECKS=-1'],
  'the veto of slight blobs': ['segmentation.SLIGHT_SHARE=0'],
  'the wait for weak blobs, and the veto of grain': [
    'segmentation.PATCH={levels:0,overNoise:0,moves:0}',
    'segmentation.GRAIN={oneSided:0,area:0,novel:0,colourVotes:0}',
  ],
  'floors for a codec’s smear': ['segmentation.SMEAR={share:0,most:0}'],
  'the test for deep shadows': ['segmentation.CHANCE=Infinity'],
  'margins at steep light': ['segmentation.LIGHT_STEP={share:1,least:Infinity}'],
};
