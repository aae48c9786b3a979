/**
 * fsck.cffs. A check surveys the file system and makes every correction in a draft in memory. A
 * repair surveys the draft again until it is clean, and only then writes it.
 */
package org.cffs.fsck;
