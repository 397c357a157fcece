/** Those that a tooltip shows, or a screen reader says. */
const ATTRIBUTES = ['title', 'aria-label'];

/** Passes all of the page's text through `mask`, before it is painted. */
export class TextMask {
  private readonly originals = new WeakMap<Node, { original: string; masked: string }>();
  private readonly observer = new MutationObserver((records) => {
    for (const { type, target, addedNodes } of records) {
      for (const node of type === 'childList' ? addedNodes : [target]) this.visit(node);
    }
  });
  private isOn = false;

  constructor(private readonly mask: (text: string) => string) {}

  /** Goes over the whole page. Turned off, it puts back what it has masked. */
  turn(isOn: boolean): void {
    this.isOn = isOn;
    this.observer.disconnect();
    this.visit(document.body);
    removeEventListener('input', this.onInput);
    if (!isOn) return;
    addEventListener('input', this.onInput);
    this.observer.observe(document.body, {
      subtree: true,
      childList: true,
      characterData: true,
      attributeFilter: ATTRIBUTES,
    });
  }

  private readonly onInput = ({ target }: Event): void => this.visit(target as Node);

  private visit(node: Node): void {
    if (node instanceof Text) this.rewrite(node);
    if (!(node instanceof Element)) return;
    for (const attribute of node.attributes) if (ATTRIBUTES.includes(attribute.name)) this.rewrite(attribute);
    // A field's text is the user's to send, so it is only drawn as dots.
    if (node instanceof HTMLInputElement)
      node.classList.toggle('is-masked', this.isOn && this.mask(node.value) !== node.value);
    for (const child of node.childNodes) this.visit(child);
  }

  private rewrite(node: Text | Attr): void {
    const present = node.nodeValue ?? '';
    const known = this.originals.get(node);
    const original = known?.masked === present ? known.original : present;
    const masked = this.isOn ? this.mask(original) : original;
    if (masked === present) return;
    this.originals.set(node, { original, masked });
    node.nodeValue = masked;
  }
}
