/** A disk in memory that can fail and lose power, for the tests of every module. */
package org.cffs.testing;
