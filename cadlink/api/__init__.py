"""The classes that `cadlink` exports. Each joins the packages below it into one job."""
