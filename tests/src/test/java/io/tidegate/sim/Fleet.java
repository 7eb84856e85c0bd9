package io.tidegate.sim;

import io.tidegate.config.PoolConfig;
import io.tidegate.view.Overrides;
import io.tidegate.view.View;
import java.util.List;
import java.util.function.UnaryOperator;

/** The proxies of a run, with their coordinator and their way of agreeing on the view. */
interface Fleet {
  /** The proxies that take clients now. */
  List<SimProxy> serving();

  /** The view last published. */
  View view();

  void configure(PoolConfig config);

  /** Does what the balancer would. */
  void override(UnaryOperator<Overrides> change);

  /** Takes a process away from the others for a while. */
  void crash();

  /** Holds up some thread or message, so that barriers stall. */
  void delay();

  /** Whether the coordinator has nothing left to do, and every proxy is back. */
  boolean isSettled();
}
