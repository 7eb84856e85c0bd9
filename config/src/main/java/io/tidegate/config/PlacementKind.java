package io.tidegate.config;

/** The functions that map keys to nodes. */
public enum PlacementKind {
  RENDEZVOUS,
  PROTEUS
}
