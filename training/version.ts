/**
 * Raise this with any change that makes `learn` write other bytes for the same inputs: in the trainer, the model, the
 * selector (which the trainer's checks drive) or the table file. The table job then relearns every file, and workers
 * of the earlier version take none of its tasks.
 */
export const TRAINER_VERSION = 4;
