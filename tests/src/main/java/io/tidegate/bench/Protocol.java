package io.tidegate.bench;

/** How a generated get is sent. Sets go with {@link #TEXT} and {@link #META} only. */
enum Protocol {
  TEXT,
  META,
  BINARY
}
