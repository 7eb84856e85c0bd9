/** End-to-end tests of the proxy on real memcached nodes, and the clients and faults they use. */
package io.tidegate.tests;
