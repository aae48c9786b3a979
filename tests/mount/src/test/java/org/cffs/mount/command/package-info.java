/** cffs-mount as its users meet it: options, sources, signals, failures and old kernels. */
package org.cffs.mount.command;
