/**
 * TLS and logins, toward clients and nodes. They are handlers at the front of a socket's pipeline,
 * so a connection that uses neither has none, and a login's handler leaves once it is through.
 */
@NullMarked
package io.tidegate.proxy.security;

import org.jspecify.annotations.NullMarked;
