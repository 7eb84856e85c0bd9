/**
 * Decides which nodes a request goes to, and runs the protocol of docs/consistency.md on them. It
 * sees nodes and time only through {@link io.tidegate.proxy.route.Node} and {@link
 * io.tidegate.proxy.route.Loop}, so it runs unchanged in a simulation. Every object belongs to one
 * event loop.
 *
 * <pre>
 * Router ─▶ PoolRoute ─▶ [LeavingRoute] ─▶ [PreparingRoute | DrainingRoute] ─▶ PlainRoute      ─▶ Node
 *  prefix    the view     a node fails      a transition runs                  ReplicatedRoute
 * </pre>
 */
@NullMarked
package io.tidegate.proxy.route;

import org.jspecify.annotations.NullMarked;
