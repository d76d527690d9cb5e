const pictures = import.meta.glob<string>('../../assets/gallery/*.webp', {
  query: '?url&no-inline',
  import: 'default',
  eager: true,
});

/** The address of what `npm run gallery` took of a sample, if it has. */
export const pictureOf = (name: string): string | undefined => pictures[`../../assets/gallery/${name}.webp`];
