/**
 * The files that go into a file system. They are first described in memory, so that bad input is
 * found, and the size and the best order are known, before the target is touched.
 */
package org.cffs.reader.tree;
