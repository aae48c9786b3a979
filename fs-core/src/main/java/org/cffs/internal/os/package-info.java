/** The C library of Linux on x86-64 and AArch64, for what {@code java.nio} cannot do. */
package org.cffs.internal.os;
