/** Text that is safe to show on a terminal: control and direction characters become escapes. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A user's text for an error message: in quotes, on one line, and short. */
export function quote(text: string): string {
  return `"${printable(text.length > 48 ? `${text.slice(0, 30)}…${text.slice(-12)}` : text)}"`;
}
