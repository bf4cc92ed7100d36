// The shares of red, green and blue in BT.601 luma. This file is both TypeScript and AssemblyScript.
export const RED_SHARE = 0.299;
export const GREEN_SHARE = 0.587;
export const BLUE_SHARE = 0.114;
