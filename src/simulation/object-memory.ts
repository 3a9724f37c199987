// Copies objects into the memory of compiled code, as the build has laid them out. What is undefined is NaN or 0 there.

/** An object's type is the number of its shape. */
type Type = "double" | "float" | "int32_t" | "word" | "hook" | number | { readonly list: Type };

type Copier = (doubles: Float64Array, ints: Int32Array, object: object, address: number) => void;

interface Shape {
  readonly size: number;
  /** Whether its methods are chosen by its class. */
  readonly tagged: boolean;
  readonly shared: boolean;
  /** These copy its numbers and booleans, in and out. The build writes them, since a loop over names is several times slower. */
  readonly store: Copier;
  readonly load: Copier;
  /** This puts each of its other fields. */
  readonly link: (memory: Pick<ObjectMemory, "put">, object: object, address: number, shared: boolean) => void;
}

export interface Layout {
  readonly words: readonly string[];
  readonly shapes: readonly Shape[];
  /** The shapes of the classes whose methods can be called. */
  readonly roots: Readonly<Record<string, number>>;
  /** The address below which a call makes its objects. They last only as long as it does. */
  readonly scratch: number;
}

/** Copies the numbers of some objects, and of lists of doubles, to their copies or back. */
export interface Mirror {
  store(): void;
  load(): void;
}

interface Copy {
  readonly address: number;
  /** That of the object, or of the items of a list. */
  readonly type: Type;
}

const MEGABYTE = 2 ** 20;
const PAGE = 2 ** 16;
/** The objects of runs lie below this address, and the shared ones above it. A page that is not touched takes no memory. */
const SHARED = 128 * MEGABYTE;
/** Shared objects are forgotten once they take this much more than the first runs needed. */
const SPARE = 4 * MEGABYTE;

export class ObjectMemory {
  private doubles: Float64Array = new Float64Array(0);
  private ints: Int32Array = new Int32Array(0);
  private own = new Map<object, Copy>();
  private shared = new WeakMap<object, Copy>();
  private ownEnd = 0;
  private sharedEnd = SHARED;
  private mostShared = SHARED;
  private fresh = false;
  private refused = false;
  private spoilt = false;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly layout: Layout,
    private readonly kinds: readonly unknown[],
  ) {
    this.reserve(0, true);
  }

  /** Forgets all runs. */
  clear(): void {
    if (this.fresh) this.mostShared = this.sharedEnd + SPARE;
    this.fresh = this.spoilt || this.sharedEnd >= this.mostShared;
    if (this.fresh) [this.shared, this.sharedEnd] = [new WeakMap(), SHARED];
    this.ownEnd = this.layout.scratch;
    this.spoilt = false;
  }

  /** The address of the copy, unless the root leads to a function or to a class that is not compiled. */
  copyIn(root: object, name: string): number | undefined {
    this.own = new Map();
    this.refused = this.spoilt;
    const address = this.place(root, this.layout.roots[name], false);
    return this.refused ? undefined : address;
  }

  /** For objects that the last root has led to. */
  mirrorOf(given: readonly (object | undefined)[]): Mirror {
    const objects = given.filter((object) => object !== undefined);
    const copies = objects.map((object) => this.own.get(object) as Copy);
    const copy = (way: "store" | "load"): (() => void) => {
      const copiers = copies.map(({ type }) => (typeof type === "number" ? this.layout.shapes[type] : DOUBLES)[way]);
      return () => {
        for (let i = 0; i < objects.length; i++) copiers[i](this.doubles, this.ints, objects[i], copies[i].address);
      };
    };
    return { store: copy("store"), load: copy("load") };
  }

  /** An object that the last root has led to, and all within it that a mirror can hold. */
  within(value: unknown): object[] {
    const [object, type] = [value as object, this.own.get(value as object)?.type];
    if (type === "double") return [object];
    if (type === undefined || typeof type === "string") return [];
    const inner = Object.values(object).flatMap((each) => this.within(each));
    return Array.isArray(object) ? inner : [object, ...inner];
  }

  /** The copies as they are now, which can be put back until other objects are copied in. */
  snapshot(): { isThere(): boolean; restore(): void } {
    const [own, from] = [this.own, this.layout.scratch >>> 2];
    const words = this.ints.slice(from, this.ownEnd >>> 2);
    return { isThere: () => this.own === own, restore: () => this.ints.set(words, from) };
  }

  /** A shared object that could not be copied whole must not serve the next run. */
  private refuse(shared: boolean): void {
    this.refused = true;
    this.spoilt ||= shared;
  }

  private reserve(size: number, shared: boolean): number {
    if (!shared) {
      this.ownEnd += size;
      this.refused ||= this.ownEnd > SHARED;
      return this.refused ? 0 : this.ownEnd - size;
    }
    this.sharedEnd += size;
    if (this.sharedEnd > this.ints.byteLength) {
      this.memory.grow(Math.ceil((this.sharedEnd + MEGABYTE - this.memory.buffer.byteLength) / PAGE));
      [this.doubles, this.ints] = [new Float64Array(this.memory.buffer), new Int32Array(this.memory.buffer)];
    }
    return this.sharedEnd - size;
  }

  /** Writes the word that stands for a value. */
  put(address: number, type: Type, value: unknown, shared: boolean): void {
    // Placing may grow the memory, so the view is taken after it.
    const word = value === undefined ? 0 : this.wordOf(type, value, shared);
    this.ints[address >>> 2] = word;
  }

  private wordOf(type: Type, value: unknown, shared: boolean): number {
    if (typeof type !== "string") return this.place(value as object, type, shared);
    if (type === "word") return this.layout.words.indexOf(value as string) + 1;
    if (type === "hook") this.refuse(shared);
    return Number(value);
  }

  private place(value: object, type: number | { readonly list: Type }, within: boolean): number {
    const inner = typeof type === "number" ? type : type.list;
    const shared = within || (typeof inner === "number" && this.layout.shapes[inner].shared);
    const known = (shared ? undefined : this.own.get(value)) ?? this.shared.get(value);
    // One object cannot lie in two ways.
    if (known && known.type !== inner) this.refuse(within);
    if (known) return known.address;
    const shape = typeof type === "number" ? this.layout.shapes[type] : undefined;
    const items = value as ArrayLike<number>;
    const step = inner === "double" ? 8 : 4;
    const address = this.reserve(shape?.size ?? 8 + 8 * Math.ceil((items.length * step) / 8), shared);
    if (address === 0) return 0;
    (shared ? this.shared : this.own).set(value, { address, type: inner });
    if (shape) {
      const kind = shape.tagged ? this.kinds.indexOf(value.constructor) : 0;
      this.ints[address >>> 2] = kind;
      if (kind < 0) this.refuse(shared);
      else {
        shape.store(this.doubles, this.ints, value, address);
        shape.link(this, value, address, shared);
      }
      return address;
    }
    this.ints[address >>> 2] = items.length;
    if (inner === "double") DOUBLES.store(this.doubles, this.ints, items, address);
    else if (inner === "float") new Float32Array(this.memory.buffer, address + 8).set(items);
    else for (let i = 0; i < items.length; i++) this.put(address + 8 + 4 * i, inner, items[i], shared);
    return address;
  }
}

/** A list begins with its length, in 8 bytes. */
const DOUBLES: Pick<Shape, "store" | "load"> = {
  store: (doubles, _, list, address) => doubles.set(list as ArrayLike<number>, (address >>> 3) + 1),
  load(doubles, _, object, address): void {
    const list = object as Float64Array;
    for (let i = 0; i < list.length; i++) list[i] = doubles[(address >>> 3) + 1 + i];
  },
};
