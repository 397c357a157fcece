import { button, iconButton } from './buttons.js';
import { type Child, h } from './dom.js';
import { Feedback } from './feedback.js';

/** Opens a modal dialog. Its button, Escape or a click outside closes it, and then it is gone. */
export function openDialog(title: string, ...content: Child[]): HTMLDialogElement {
  const close = iconButton('close', 'Close', () => dialog.close());
  const heading = h('header', { class: 'row' }, h('h2', { class: 'grow' }, title), close);
  const dialog = h(
    'dialog',
    { 'aria-label': title },
    h('div', { class: 'panel stack' }, heading, ...content),
  );
  // Both ends of the click: a drag that selects text may end outside.
  let pressedOutside = false;
  dialog.addEventListener('pointerdown', ({ target }) => {
    pressedOutside = target === dialog;
  });
  dialog.addEventListener('click', ({ target }) => pressedOutside && target === dialog && dialog.close());
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function retitle(dialog: HTMLDialogElement, title: string): void {
  dialog.ariaLabel = title;
  dialog.querySelector('h2')?.replaceChildren(title);
}

/** Asks before an act that can't be undone. If the act fails, the dialog stays and says why. */
export function askFirst(
  title: string,
  label: string,
  act: () => Promise<unknown>,
  ...content: Child[]
): void {
  const feedback = new Feedback();
  const cancel = button('', () => dialog.close(), 'Cancel');
  const confirm = button('danger', () => feedback.attempt(() => act().then(() => dialog.close())), label);
  const dialog = openDialog(
    title,
    ...content,
    feedback.element,
    h('div', { class: 'row choice' }, cancel, confirm),
  );
  cancel.focus();
}

export function closeDialogs(): void {
  for (const dialog of document.querySelectorAll('dialog')) dialog.close();
}
