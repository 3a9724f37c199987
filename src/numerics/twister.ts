// Uniform and normal random numbers. A library's took a quarter of a simulated run, and a test holds these to the same values.

const SIZE = 624;
const SHIFT = 397;

/** The Mersenne Twister of Matsumoto and Nishimura (1998), with their seeding of 2002. */
export class Twister {
  private readonly state = new Int32Array(SIZE);
  private readonly words = new Int32Array(SIZE);
  private at = SIZE;

  /** The seed is one whole number of 32 bits, or a few. */
  constructor(seed: number | readonly number[]) {
    const { state } = this;
    const mixed = (i: number, factor: number): number => Math.imul(state[i - 1] ^ (state[i - 1] >>> 30), factor);
    state[0] = typeof seed === "number" ? seed : 19_650_218;
    for (let i = 1; i < SIZE; i++) state[i] = mixed(i, 1_812_433_253) + i;
    if (typeof seed === "number") return;
    for (let n = 0; n < 2 * SIZE - 1; n++) {
      const i = 1 + (n % (SIZE - 1));
      const k = n % seed.length;
      state[i] = n < SIZE ? (state[i] ^ mixed(i, 1_664_525)) + seed[k] + k : (state[i] ^ mixed(i, 1_566_083_941)) - i;
      if (i === SIZE - 1) state[0] = state[i];
    }
    state[0] = 1 << 31;
  }

  /** 32 bits, with a sign. */
  word(): number {
    if (this.at === SIZE) this.refill();
    return this.words[this.at++];
  }

  /** From 0 up to 1, with 53 bits. */
  uniform(): number {
    return ((this.word() >>> 5) * 2 ** 26 + (this.word() >>> 6)) * 2 ** -53;
  }

  private refill(): void {
    const { state, words } = this;
    for (let i = 0; i < SIZE; i++) {
      const joined = (state[i] & (1 << 31)) | (state[i + 1 < SIZE ? i + 1 : 0] & 0x7fffffff);
      let word = state[i + SHIFT < SIZE ? i + SHIFT : i + SHIFT - SIZE] ^ (joined >>> 1) ^ (-(joined & 1) & 0x9908b0df);
      state[i] = word;
      word ^= word >>> 11;
      word ^= (word << 7) & 0x9d2c5680;
      word ^= (word << 15) & 0xefc60000;
      words[i] = word ^ (word >>> 18);
    }
    this.at = 0;
  }
}

/** The ziggurat has so many layers of this area, and its tail starts at this value. */
const LAYERS = 128;
const AREA = 9.91256303526217e-3;
const TAIL = 3.442619855899;

const density = (x: number): number => Math.exp(-0.5 * x * x);
const WIDTHS = new Float64Array(LAYERS + 1);
WIDTHS.set([AREA / density(TAIL), TAIL]);
for (let i = 2; i < LAYERS; i++) WIDTHS[i] = Math.sqrt(-2 * Math.log(AREA / WIDTHS[i - 1] + density(WIDTHS[i - 1])));
/** The share of each layer that lies wholly under the curve. */
const INNER = WIDTHS.map((width, i) => WIDTHS[i + 1] / width);

/** Standard normal values, by the ziggurat of Marsaglia and Tsang (2000) in the form of Doornik (2005). */
export class Ziggurat {
  private readonly layers: Twister;

  constructor(private readonly source: Twister) {
    this.layers = new Twister(Math.floor(1 + 0xffffffff * source.uniform()));
  }

  normal(): number {
    const across = 2 * this.source.uniform() - 1;
    const layer = this.layers.word() & (LAYERS - 1);
    // Without the plus, V8 would box every value on the heap.
    return Math.abs(across) < INNER[layer] ? across * WIDTHS[layer] : +this.atEdge(across, layer);
  }

  private atEdge(across: number, layer: number): number {
    const { source } = this;
    while (layer === 0) {
      const beyond = -Math.log(source.uniform()) / TAIL;
      if (-2 * Math.log(source.uniform()) >= beyond * beyond) return Math.sign(across) * (TAIL + beyond);
    }
    const x = across * WIDTHS[layer];
    const [foot, top] = [density(WIDTHS[layer]), density(WIDTHS[layer + 1])];
    return top + source.uniform() * (foot - top) < density(x) ? x : this.normal();
  }
}
