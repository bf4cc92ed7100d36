/** Gives undefined as soon as `signal` is aborted, without waiting for `work`, which may never end. */
export function unlessStopped<Result>(work: () => Promise<Result>, signal?: AbortSignal): Promise<Result | undefined> {
  if (!signal) return work();
  return new Promise((resolve, reject) => {
    const giveUp = (): void => resolve(undefined);
    if (signal.aborted) return giveUp();
    signal.addEventListener('abort', giveUp);
    void work()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', giveUp));
  });
}
