import type sharp from 'sharp';

/** Loading sharp takes as long as a short run does, so it waits until an image needs it. */
export async function loadSharp(): Promise<typeof sharp> {
  const { default: loaded } = await import('sharp');
  // Its cache holds memory, and would give the old picture of a file that has changed.
  loaded.cache(false);
  return loaded;
}
