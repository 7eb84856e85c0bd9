package io.tidegate.config;

/** What one of the self-tuning loops may do. */
public enum LoopMode {
  OFF,
  /** It reports what it would do, and changes nothing. */
  ADVISE,
  ON
}
