// Only the tables read this, to say which scores are not of unseen footage. A test keeps it equal to the training's list.
export const TRAINING_SEQUENCES = [
  ...['highway', 'office', 'pedestrians', 'traffic', 'fall', 'canoe', 'busStation', 'snowFall', 'continuousPan'],
  ...['zoomInZoomOut', 'IBMtest2', 'Foliage', 'clouds', 'msvs', 'Lobby', 'Curtain'],
  ...['bottle', 'freeway', 'ocean', 'peds', 'flock', 'chopper', 'cyclists', 'skiing'],
  ...['cars2', 'cars3', 'cars4', 'people1', 'marple4', 'marple8', 'marple12'],
];

export function wasTrainedOn(sequence: string): boolean {
  return TRAINING_SEQUENCES.some((name) => name.toLowerCase() === sequence.toLowerCase());
}
