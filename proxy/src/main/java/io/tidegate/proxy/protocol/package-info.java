/**
 * The text, meta and binary protocols, toward clients and toward memcached, and the values they
 * carry. Bytes in, bytes out: nothing here knows a socket, a thread or a route.
 */
@NullMarked
package io.tidegate.proxy.protocol;

import org.jspecify.annotations.NullMarked;
