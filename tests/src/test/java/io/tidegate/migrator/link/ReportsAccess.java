package io.tidegate.migrator.link;

import java.net.ProtocolException;
import java.util.Map;

/** Lets the fuzzer reach the parsers of dumps and stats. */
public final class ReportsAccess {
  private ReportsAccess() {}

  public static NodeLink.Item item(String line) throws ProtocolException {
    return Reports.item(line);
  }

  public static NodeStats stats(Map<String, String> stats) throws ProtocolException {
    return Reports.stats(stats);
  }
}
