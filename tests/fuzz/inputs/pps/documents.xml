<Message xmlns="http://docs.oasis-open.org/ns/pps/2009" id="1"><Transaction id="t" confirm="OnError">
<Document id="a" name="Pump" action="Add"><Condition><Property name="user:Maker" value="A"/></Condition>
<Item id="1" name="a" parent="0" description="d" lot="7"><Spec type="pps:power"><Qty value="5" unit="kW"/></Spec></Item></Document>
<Document id="c" name="Pump" action="Change"><Condition id="1" version="Latest"/><Selection type="Delete" multiple="true">
<Condition><Property name="pps:due"><Time value="2026-01-01T00:00:00" condition="Max"/></Property></Condition></Selection>
<Selection type="Update"><Property name="pps:name"><Char value="b"/></Property></Selection></Document>
<Document id="g" name="Pump" action="Get"><Condition wildcard="user:equivalent.ERP" value="^a.+\.$|b?"/>
<Selection type="All" count="2" offset="1"><Property name="user:cirid" sort="Asc"/><Property calc="Count"/></Selection>
<Header id="1" class="Unit"><Property type="Target" name="pps:id"/></Header></Document>
<Document id="s" name="Pump" action="Sync" event="e"/><Document name="Pump" action="Remove"><Condition/></Document>
</Transaction></Message>
