/**
 * The routes that a config composes over its pools, one behaviour a class. They reach pools only
 * through the route package, and know no node. Each belongs to one event loop; only a rate limit's
 * allowance is shared. A route that names none of them goes straight to its pool.
 */
@NullMarked
package io.tidegate.proxy.route.policy;

import org.jspecify.annotations.NullMarked;
