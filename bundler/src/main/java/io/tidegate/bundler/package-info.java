/**
 * Plans multi-gets: keys and their replicas in, the nodes to ask out. It does no I/O and knows keys
 * and nodes only as small integers.
 */
@NullMarked
package io.tidegate.bundler;

import org.jspecify.annotations.NullMarked;
