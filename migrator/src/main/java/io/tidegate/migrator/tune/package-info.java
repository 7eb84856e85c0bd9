/**
 * Runs the self-tuning loops beside a pool's coordinator, on a thread of their own. The policies
 * are in the packages below; here are their clock, their measurements and their actuators. A loop
 * changes where keys live only by handing the coordinator new overrides.
 *
 * <pre>
 * proxies ─ samples ─▶ Tuner ─▶ Balancer   ─▶ overrides ─▶ Coordinator ─▶ a transition
 * nodes ─── stats ───▶       ─▶ Autoscaler ─▶ overrides, and the operator's commands
 *                            ─▶ Slabs      ─▶ slabs reassign
 * </pre>
 */
@NullMarked
package io.tidegate.migrator.tune;

import org.jspecify.annotations.NullMarked;
