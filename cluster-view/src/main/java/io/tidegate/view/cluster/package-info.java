/**
 * Agreement among many proxies: who leads, each pool's view, leases, barriers and votes on nodes.
 * It has no threads and never blocks; all its state belongs to the {@link
 * io.tidegate.view.cluster.Scheduler} it is given, and it knows the network only as a {@link
 * io.tidegate.view.cluster.Transport}. docs/clustering.md explains the protocol.
 */
@NullMarked
package io.tidegate.view.cluster;

import org.jspecify.annotations.NullMarked;
