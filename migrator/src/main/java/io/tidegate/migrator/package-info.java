/**
 * The control plane. One {@link io.tidegate.migrator.Coordinator} a pool watches its nodes,
 * proposes its views and moves its data. It reaches threads, clocks and nodes only through an
 * {@link io.tidegate.migrator.Environment}, so that a simulation can run it unchanged.
 *
 * <pre>
 * control thread   Reconciler, Barriers, Health, Ledger, Transition   never waits for a node
 * worker           one Job at a time: Survey, Drain, Cleanup, Purge, DryRun
 * probe threads    one probe a node at a time
 * </pre>
 */
@NullMarked
package io.tidegate.migrator;

import org.jspecify.annotations.NullMarked;
