/** `HH:MM:SS` with decimals, which `--start` and players take. */
export function timecode(seconds: number, decimals = 3): string {
  const ticks = Math.round(seconds * 10 ** decimals);
  const whole = Math.floor(ticks / 10 ** decimals);
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  const fraction = decimals > 0 ? `.${String(ticks % 10 ** decimals).padStart(decimals, '0')}` : '';
  return parts.map((part) => String(part).padStart(2, '0')).join(':') + fraction;
}
