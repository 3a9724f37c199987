import { format, getFormatFromId, getFormatInfo, type Token, tokenize } from "numfmt";
import { parseNumeral } from "../../numerics/numerals.js";

/** Which parts of a time a format shows. */
export interface TimeFormat {
  readonly hours: boolean;
  readonly seconds: boolean;
  /** Minutes or seconds run on past 59, as in [mm]:ss. */
  readonly elapsed: boolean;
}

/** A format of dates or times, or what a format makes of a number: its unit and scale, but not its rounding. */
export type NumberFormat = TimeFormat | ((value: number) => number | string);

/** The part of a format for positive, negative or zero values, or for those that meet a condition. */
interface Section {
  readonly applies?: (value: number) => boolean;
  /** The words around the number, which tell a rise from a fall in `0" R";0" F"`. */
  readonly words: string;
  show(value: number): number | string;
}

const PLACEHOLDERS = ["ZERO", "HASH", "QMARK", "GENERAL"];
const LITERALS = ["STRING", "ESCAPED", "CHAR", "SPACE", "PERCENT", "PLUS", "SLASH", "DIGIT"];
const THAI_DATE = 81;

/** By the format's code, or else by the id of one that is built in. Returns nothing if the code is not valid. */
export function numberFormat(id: number, written?: string): NumberFormat | undefined {
  const code = written ?? (id === THAI_DATE ? "d/m/yy" : getFormatFromId(id));
  if (/^(general|standard|)$/i.test(code)) return (value) => value;
  const tokens = tokensOf(code);
  if (!tokens) return undefined;
  if (getFormatInfo(code).isDate) {
    const shows = (letter: RegExp, types = ["DATETIME", "DURATION"]): boolean =>
      tokens.some(({ type, value }) => types.includes(type) && letter.test(String(value)));
    return { hours: shows(/h/i), seconds: shows(/s/i), elapsed: shows(/[ms]/i, ["DURATION"]) };
  }
  const parts: Token[][] = [[]];
  for (const token of tokens)
    if (token.type === "BREAK") parts.push([]);
    else parts[parts.length - 1].push(token);
  const sections = parts.slice(0, 3).map(sectionOf);
  const [positive, negative = positive] = sections;
  const conditional = sections.some(({ applies }) => applies);
  return (value) => {
    const section = conditional
      ? sections.find(({ applies }) => applies?.(value) ?? true)
      : value < 0
        ? negative
        : positive;
    const signInWords = !conditional && value < 0 && negative.words !== "" && negative.words !== positive.words;
    const shown = section?.show(signInWords ? -value : value) ?? value;
    // Where the words differ and a minus is written too, the minus stays.
    return signInWords && parts[1].some(({ type, value: text }) => type === "MINUS" || /^\s*[-−(]/.test(String(text)))
      ? negative.show(value)
      : shown;
  };
}

function tokensOf(code: string): Token[] | undefined {
  try {
    return code.length > 255 || getFormatInfo(code).type === "error" ? undefined : tokenize(code);
  } catch {
    return undefined;
  }
}

const literalOf = (tokens: readonly Token[]): string =>
  tokens.flatMap(({ type, value }) => (LITERALS.includes(type) ? String(value) : [])).join("");

function sectionOf(tokens: readonly Token[]): Section {
  const isPlaceholder = ({ type }: Token): boolean => PLACEHOLDERS.includes(type);
  const count = (type: string): number => tokens.filter((token) => token.type === type).length;
  const [first, last] = [tokens.findIndex(isPlaceholder), tokens.findLastIndex(isPlaceholder)];
  const applies = conditionOf(tokens.find(({ type }) => type === "CONDITION"));
  // A dash or a blank in place of a number still stands for that number.
  if (first < 0) return { applies, words: "", show: (value) => value };

  const meaningful = (text: string): string =>
    /[\p{L}\d%‰°]/u.test(text) ? text.replace(/^[\s(−-]+|[()]/g, (mark) => (/^\s+$/.test(mark) ? " " : "")) : "";
  const [before, after] = [tokens.slice(0, first), tokens.slice(last + 1)].map(literalOf).map(meaningful);
  const digits = tokens.slice(first, last + 1);
  const inner = literalOf(digits).replace(/[\s'’]/g, "");
  const fraction = count("SLASH") > 0 && inner.includes("/");
  const places = digits.length - 1 - digits.findLastIndex(({ type }) => LITERALS.includes(type));
  // A decimal mark that is only written in, as in 0\.000, divides.
  const marked = /^[.,]$/.test(inner);
  const commas = tokens.filter(({ type }) => type === "SCALE").reduce((sum, { raw }) => sum + raw.length, 0);
  const scale = 100 ** count("PERCENT") / 1000 ** commas / (marked ? 10 ** places : 1);
  const pattern = digits.map(({ raw }) => raw).join("");
  const width = /^0+$/.test(pattern) ? pattern.length : 0;

  const figure = (value: number): number | string => {
    if (fraction) return /^[#0?]+\/[#0?\d]+$/.test(pattern) && value !== 0 ? format("?/?????", value).trim() : value;
    if (inner !== "" && !marked && count("EXP") === 0) {
      // As 12+345 or 08:15, with the decimals that the format rounds away.
      const [whole, decimals] = Math.abs(value).toFixed(6).split(".");
      const text = format(pattern.replace(/\.[0#?]*$/, ""), Number(whole)) + `.${decimals}`.replace(/\.?0*$/, "");
      return value < 0 ? `-${text}` : text;
    }
    return Number.isInteger(value) && value >= 0 && String(value).length < width
      ? String(value).padStart(width, "0")
      : value;
  };
  return {
    applies,
    words: (before + after).replace(/\s/g, ""),
    show(value: number): number | string {
      const shown = figure(scale === 1 ? value : Number((value * scale).toPrecision(14)));
      if (before === "" && after === "") return shown;
      // 1.234 could be taken for thousands, and 1.2340 cannot.
      const text = typeof shown === "number" && parseNumeral(String(shown))?.ambiguous ? `${shown}0` : shown;
      return `${before}${text}${after}`.trim();
    },
  };
}

function conditionOf(token: Token | undefined): Section["applies"] {
  const [, operator, bound] = /([<>=]+)\s*(-?[\d.]+)/.exec(token?.raw ?? "") ?? [];
  if (operator === undefined) return undefined;
  return (value) => operator.includes(value < Number(bound) ? "<" : value > Number(bound) ? ">" : "=");
}
