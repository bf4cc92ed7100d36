// How tables show each figure.

/** By their names in JSON and CSV. */
export const FIGURES: Record<string, { label: string; decimals: number; meaning: string } | undefined> = {
  seconds: { label: 'seconds', decimals: 2, meaning: '' },
  age: { label: 'AGE', decimals: 3, meaning: 'mean absolute error, in gray levels' },
  peps: { label: 'pEPs', decimals: 4, meaning: 'share of pixels off by more than 20' },
  pceps: { label: 'pCEPs', decimals: 4, meaning: 'share that are so with their four neighbours' },
  psnr: { label: 'PSNR', decimals: 2, meaning: 'dB' },
  msssim: { label: 'MS-SSIM', decimals: 4, meaning: '1 is best' },
  cqm: { label: 'CQM', decimals: 2, meaning: 'dB, of brightness and colour' },
  recall: { label: 'recall', decimals: 4, meaning: 'share of the true foreground that is found' },
  specificity: { label: 'specificity', decimals: 4, meaning: 'share of the true background that is left alone' },
  fpr: { label: 'FPR', decimals: 4, meaning: 'share of the true background that is marked' },
  fnr: { label: 'FNR', decimals: 4, meaning: 'share of the true foreground that is missed' },
  precision: { label: 'precision', decimals: 4, meaning: 'share of the mask that is true foreground' },
  f: { label: 'F', decimals: 4, meaning: '1 is best' },
  pwc: { label: 'PWC', decimals: 3, meaning: 'percentage of pixels that are wrong' },
};
