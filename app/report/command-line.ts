/** The command as a shell would take it. A page is passed on, so an address that may hold a password is left out. */
export function commandLine(args: readonly string[] = process.argv.slice(2)): string {
  const words = args.map((word, i) => {
    const address = args[i - 1] === "--redis" || word.startsWith("--redis=") || word.includes("://");
    // A password may hold any character, so nothing after the scheme is safe to show.
    return address && /[@?]/.test(word) ? `${/^(--[\w-]+=)?([a-z]+:\/\/)?/i.exec(word)?.[0]}***` : word;
  });
  return ["coastline", ...words.map(quoted)].join(" ");
}

function quoted(word: string): string {
  return /^[\p{L}\p{N}_%+,./:=@-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
