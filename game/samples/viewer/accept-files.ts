import type { ModelSource } from 'drawbridge-gpu/gltf';
import type GUI from 'lil-gui';

/** Calls `open` with whatever is dropped on the page, or chosen with the two buttons that this adds. */
export function acceptFiles(gui: GUI, signal: AbortSignal, open: (source: ModelSource) => void): void {
  const onDrop = (event: DragEvent) => {
    // Otherwise the browser leaves the page to show the file.
    event.preventDefault();
    if (event.type === 'drop' && event.dataTransfer?.types.includes('Files')) open(event.dataTransfer);
  };
  addEventListener('dragover', onDrop, { signal });
  addEventListener('drop', onDrop, { signal });

  for (const [name, webkitdirectory] of Object.entries({ 'Open files…': false, 'Open a folder…': true })) {
    const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true, webkitdirectory });
    input.addEventListener('change', () => {
      if (input.files?.length) open([...input.files]);
      // So that the same file can be chosen again once it has been edited.
      input.value = '';
    });
    gui.add({ choose: () => input.click() }, 'choose').name(name);
  }
}
