/**
 * One pass over the whole file system. Directories, inodes and extents are taken as the truth where
 * they are intact and cut away where they are not; everything else is derived from them.
 */
package org.cffs.fsck.survey;
