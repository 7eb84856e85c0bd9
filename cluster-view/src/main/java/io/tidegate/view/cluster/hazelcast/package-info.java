/**
 * The cluster's transport: Hazelcast finds the members, ranks them by age and carries bytes. No
 * other package touches it, and a standalone proxy never loads this one.
 */
@NullMarked
package io.tidegate.view.cluster.hazelcast;

import org.jspecify.annotations.NullMarked;
