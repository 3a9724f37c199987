/** Does nothing. Its reply shows that a thread has started. */
export default function idle(): void {}
