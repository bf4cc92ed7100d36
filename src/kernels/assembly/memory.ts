// Typed arrays copy and fill shared memory word by word. These run at the speed of memcpy and memset.

export function copyBytes(target: usize, source: usize, count: usize): void {
  memory.copy(target, source, count);
}

export function fillBytes(target: usize, value: u8, count: usize): void {
  memory.fill(target, value, count);
}
