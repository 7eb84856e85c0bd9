package io.tidegate.view;

import java.util.Locale;

/** The steps of a transition, in order. Views of neighbouring phases can be served side by side. */
public enum Phase {
  /** Keys are at their old homes, while gaining nodes are purged and sources are dumped. */
  PREPARING,
  /** Keys are at their old homes, and mutations of moving keys wait. */
  SWITCHING,
  /** Keys are at their new homes, and are settled from the old ones. */
  DRAINING,
  /** Nothing more is settled, but mutations still delete at the old nodes. */
  CLOSING,
  /** No transition runs. */
  STABLE;

  /** Whether keys are served from their old homes, so that the transition can be dropped. */
  public boolean isReversible() {
    return this == PREPARING || this == SWITCHING;
  }

  /** The name in status, logs and the state file. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
