/**
 * The autoscaler of "ElMem: Towards an Elastic Memcached System": a hit-ratio curve from stack
 * distances, and the node count that keeps the database under its limit. Pure.
 */
@NullMarked
package io.tidegate.migrator.tune.scale;

import org.jspecify.annotations.NullMarked;
