/** Bad input. The message names the file or argument, the place and the cause. The command line exits with 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** Valid input that no train could drive. The message says where and by how much. The command line exits with 3. */
export class InfeasibleError extends Error {
  override readonly name = "InfeasibleError";
}
