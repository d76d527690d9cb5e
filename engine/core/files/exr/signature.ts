// Apart from the reader, which is fetched only for a file that needs it.

export const isExr = (bytes: Uint8Array): boolean => [0x76, 0x2f, 0x31, 0x01].every((byte, i) => bytes[i] === byte);
