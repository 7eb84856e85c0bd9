/** The control plane's own blocking connections to memcached. Knows nothing of views. */
@NullMarked
package io.tidegate.migrator.link;

import org.jspecify.annotations.NullMarked;
