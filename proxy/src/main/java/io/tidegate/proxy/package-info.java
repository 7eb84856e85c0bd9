/** Puts the data plane, the control plane and the admin port together as one running proxy. */
@NullMarked
package io.tidegate.proxy;

import org.jspecify.annotations.NullMarked;
